package pattern

import "strings"

// Lower returns s with its ASCII letters in lower case. It copies s only if that changes it.
func Lower(s string) string { return flipCase(s, 'A') }

// Upper is the opposite of [Lower].
func Upper(s string) string { return flipCase(s, 'a') }

// flipCase changes the case of the 26 letters from first on. A byte below first wraps around, and so is not among them.
func flipCase(s string, first byte) string {
	const letters, caseBit = 26, 'a' - 'A'
	i := 0
	for i < len(s) && s[i]-first >= letters {
		i++
	}
	if i == len(s) {
		return s
	}
	var out strings.Builder
	out.Grow(len(s))
	out.WriteString(s[:i])
	for ; i < len(s); i++ {
		c := s[i]
		if c-first < letters {
			c ^= caseBit
		}
		out.WriteByte(c)
	}
	return out.String()
}
