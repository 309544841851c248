package core

import "strconv"

// Method mirrors index.Method.
type Method struct {
	Name     string
	Lockings []Locking
}

// Locking mirrors index.Locking.
type Locking struct {
	Name        string
	Description string
	Options     []Option
}

// Option mirrors index.Option.
type Option struct {
	Name     string
	Default  string
	Choices  []string
	Min, Max int
}

// Fanout describes the option that sets the size of a node.
func Fanout(least, standard, most int) Option {
	return Option{Name: "fanout", Default: strconv.Itoa(standard), Min: least, Max: most}
}

// Config is a choice that package index has validated, with every default filled in.
type Config struct {
	Locking string
	Options map[string]string
}

// Int returns the value of an integer option, or 0 if the locking has no such option.
func (c Config) Int(name string) int {
	n, _ := strconv.Atoi(c.Options[name])
	return n
}
