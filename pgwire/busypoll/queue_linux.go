//go:build amd64 || arm64

package busypoll

import "time"

// A queue holds sockets in order of arrival.
type queue struct {
	first, last *Socket
	len         int
	work        time.Duration // the sum of their usual turns
}

func (q *queue) push(s *Socket) {
	if q.len == 0 {
		q.first = s
	} else {
		q.last.next = s
	}
	q.last = s
	q.len++
	q.work += s.usualTurn
}

func (q *queue) pop() *Socket {
	s := q.first
	if q.first, s.next = s.next, nil; q.first == nil {
		q.last = nil
	}
	q.len--
	q.work -= s.usualTurn
	return s
}
