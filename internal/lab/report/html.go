package report

import (
	_ "embed" // for the page's template
	"encoding/base64"
	"html/template"
	"io"
)

//go:embed page.html
var pageTemplate string

type page struct {
	*Report
	Machine  string
	Remarks  []string
	Sections []section
}

type section struct {
	Title  string
	Chart  template.URL
	Tables []Table
}

// writeHTML writes the report as one page that refers to no other file.
func (r *Report) writeHTML(w io.Writer) error {
	p := page{Report: r, Machine: machine(), Remarks: append(r.legend(), r.caveats()...)}
	for _, s := range r.series() {
		image, err := s.svg()
		if err != nil {
			return err
		}
		part := section{Title: s.title(), Chart: template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(image))}
		for _, h := range s {
			part.Tables = append(part.Tables, HeatTable(h))
		}
		p.Sections = append(p.Sections, part)
	}
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}
