package decimal

// A Sum adds up many numbers. It stays in 64 bits for as long as it can, so that
// even a total too large for them seldom allocates. The zero Sum is 0.
type Sum struct {
	recent int64 // a coefficient at scale
	scale  int32
	rest   Decimal
}

// Add adds d.
func (s *Sum) Add(d Decimal) {
	if !d.isSmall() || d.scale != s.scale {
		s.addUnlike(d)
	} else if sum := s.recent + d.small; (sum^s.recent)&(sum^d.small) >= 0 {
		s.recent = sum
	} else {
		s.rest, s.recent = s.Total(), d.small
	}
}

func (s *Sum) addUnlike(d Decimal) {
	if sum := New(s.recent, int(s.scale)).Add(d); sum.isSmall() {
		s.recent, s.scale = sum.small, sum.scale
	} else {
		s.rest, s.recent = s.rest.Add(sum), 0
	}
}

// Total returns the sum so far, at the greatest scale of its terms.
func (s *Sum) Total() Decimal { return s.rest.Add(New(s.recent, int(s.scale))) }
