package index

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Method describes a kind of tree.
type Method struct {
	Name     string
	Lockings []Locking // the first is the default
}

// clone keeps callers from changing the registry through the slices.
func (m Method) clone() Method {
	m.Lockings = slices.Clone(m.Lockings)
	for i := range m.Lockings {
		options := slices.Clone(m.Lockings[i].Options)
		for j := range options {
			options[j].Choices = slices.Clone(options[j].Choices)
		}
		m.Lockings[i].Options = options
	}
	return m
}

// A Locking describes one concurrency protocol of a [Method].
type Locking struct {
	Name        string
	Description string // one line, for the table memdb_index_methods
	Options     []Option
}

// An Option describes a setting, such as "fanout". It takes one of Choices or,
// if there are none, an integer from Min to Max.
type Option struct {
	Name     string
	Default  string
	Choices  []string
	Min, Max int
}

// A Config chooses a tree. The zero Config is the default method with its
// default locking and options.
type Config struct {
	Method  string            // the name of a [Method]
	Locking string            // the name of one of its lockings
	Options map[string]string // values, by the names of that locking's options
}

// Resolve returns c with every default filled in, or an error that lists the valid choices.
func (c Config) Resolve() (Config, error) {
	if _, unnamed := c.Options[""]; unnamed {
		return Config{}, errors.New("an index option needs a name")
	}
	method, err := choose(methods(), c.Method, "index method", "", func(m Method) string { return m.Name })
	if err != nil {
		return Config{}, err
	}
	locking, err := choose(method.Lockings, c.Locking, "locking", " for index method "+method.Name,
		func(l Locking) string { return l.Name })
	if err != nil {
		return Config{}, err
	}
	resolved := Config{Method: method.Name, Locking: locking.Name, Options: map[string]string{}}
	for _, option := range locking.Options {
		resolved.Options[option.Name] = option.Default
	}
	if len(c.Options) == 0 {
		return resolved, nil
	}
	where := fmt.Sprintf(" for index method %s with locking %s", method.Name, locking.Name)
	for _, name := range slices.Sorted(maps.Keys(c.Options)) {
		option, err := choose(locking.Options, name, "option", where, func(o Option) string { return o.Name })
		if err != nil {
			return Config{}, err
		}
		if err := option.check(c.Options[name]); err != nil {
			return Config{}, fmt.Errorf("invalid value %q of option %s%s: %w", c.Options[name], name, where, err)
		}
		resolved.Options[option.Name] = c.Options[name]
	}
	return resolved, nil
}

// choose finds the item with the wanted name, or the first if none is wanted.
func choose[T any](items []T, want, what, where string, name func(T) string) (T, error) {
	for _, item := range items {
		if name(item) == want || want == "" {
			return item, nil
		}
	}
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	var none T
	if len(names) == 0 {
		return none, fmt.Errorf("unknown %s %q%s: there are none", what, want, where)
	}
	return none, fmt.Errorf("unknown %s %q%s: valid choices are %s", what, want, where, strings.Join(names, ", "))
}

func (o Option) check(value string) error {
	if len(o.Choices) > 0 {
		if !slices.Contains(o.Choices, value) {
			return fmt.Errorf("valid choices are %s", strings.Join(o.Choices, ", "))
		}
		return nil
	}
	if n, err := strconv.Atoi(value); err != nil || n < o.Min || n > o.Max {
		return fmt.Errorf("valid values are integers from %d to %d", o.Min, o.Max)
	}
	return nil
}
