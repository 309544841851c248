package monitor

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
)

func TestProfilesAreForLoopbackUnlessShared(t *testing.T) {
	e, err := engine.Open(engine.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	for _, c := range []struct {
		peer, path string
		shared     bool
		want       int
	}{
		{"[::1]:1", "/debug/pprof/cmdline", false, http.StatusOK},
		{"192.0.2.1:1", "/debug/pprof/cmdline", false, http.StatusForbidden},
		{"192.0.2.1:1", "/debug/pprof/cmdline", true, http.StatusOK},
		{"192.0.2.1:1", "/metrics", false, http.StatusOK},
	} {
		request, response := httptest.NewRequest(http.MethodGet, c.path, nil), httptest.NewRecorder()
		request.RemoteAddr = c.peer
		Handler(e, pgwire.NewServer(e, pgwire.Config{}), c.shared).ServeHTTP(response, request)
		if response.Code != c.want {
			t.Errorf("%+v: got %d", c, response.Code)
		}
	}
}
