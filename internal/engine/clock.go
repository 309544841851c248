package engine

import "time"

// A clock tells the time at half the cost of time.Now, which reads both the wall clock and the
// monotonic one. It reads the first at most once in a millisecond, and counts on from there.
type clock struct{ base time.Time }

func (c *clock) now() time.Time {
	if !c.base.IsZero() {
		if elapsed := time.Since(c.base); elapsed < time.Millisecond {
			return c.base.Add(elapsed)
		}
	}
	c.base = time.Now()
	return c.base
}
