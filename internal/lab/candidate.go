package lab

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/memdb/memdb/index"
)

// A Candidate is a method and a locking, with the options that were asked for.
type Candidate index.Config

// String spells the candidate the way ParseCandidates reads it.
func (c Candidate) String() string {
	return strings.Join(append([]string{c.Method, c.Locking}, c.Settings()...), ":")
}

// Settings returns the options as name=value, in order.
func (c Candidate) Settings() []string {
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(c.Options)) {
		settings = append(settings, name+"="+c.Options[name])
	}
	return settings
}

// Parameters spells the candidate for SQL's WITH (...) and SET (...). It names
// the defaults too, because SET keeps an index's value of an option left out.
func (c Candidate) Parameters() string {
	c = c.resolved()
	parameters := []string{"method = " + sqlValue(c.Method), "locking = " + sqlValue(c.Locking)}
	for _, name := range slices.Sorted(maps.Keys(c.Options)) {
		parameters = append(parameters, name+" = "+sqlValue(c.Options[name]))
	}
	return strings.Join(parameters, ", ")
}

func sqlValue(value string) string {
	if _, err := strconv.Atoi(value); err == nil {
		return value
	}
	return "'" + strings.ReplaceAll(value, "'", "''") + "'"
}

// Same reports whether c and other are one tree once defaults are filled in.
func (c Candidate) Same(other Candidate) bool {
	return c.resolved().String() == other.resolved().String()
}

// resolved returns c with its defaults filled in, or as it is if it names no known tree.
func (c Candidate) resolved() Candidate {
	if config, err := index.Config(c).Resolve(); err == nil {
		return Candidate(config)
	}
	return c
}

// ParseCandidates reads specs of the form method[:locking][:option=value...].
// The locking "all" stands for each of the method's, the spec "all" for every
// pair, and "defaults" for every method under its default locking. A candidate
// that takes a fanout, and does not name one, is repeated for each of fanouts.
func ParseCandidates(specs []string, fanouts []int) ([]Candidate, error) {
	var candidates []Candidate
	for _, spec := range specs {
		configs, err := expand(spec)
		if err != nil {
			return nil, err
		}
		for _, config := range configs {
			swept, err := sweep(config, fanouts)
			if err != nil {
				return nil, err
			}
			for _, c := range swept {
				if !slices.ContainsFunc(candidates, c.Same) {
					candidates = append(candidates, c)
				}
			}
		}
	}
	return candidates, nil
}

func expand(spec string) ([]index.Config, error) {
	malformed := fmt.Errorf("index %q: write it as method[:locking][:option=value...]", spec)
	parts := strings.Split(spec, ":")
	if slices.Contains(parts, "") {
		return nil, malformed
	}
	config := index.Config{Method: parts[0], Options: map[string]string{}}
	for i, part := range parts[1:] {
		if name, value, ok := strings.Cut(part, "="); ok && name != "" {
			config.Options[name] = value
		} else if !ok && i == 0 {
			config.Locking = part
		} else {
			return nil, malformed
		}
	}
	var configs []index.Config
	for _, m := range index.Methods() {
		for i, l := range m.Lockings {
			if spec == "all" || spec == "defaults" && i == 0 || m.Name == config.Method && config.Locking == "all" {
				configs = append(configs, index.Config{Method: m.Name, Locking: l.Name, Options: config.Options})
			}
		}
	}
	if configs == nil {
		return []index.Config{config}, nil
	}
	return configs, nil
}

func sweep(config index.Config, fanouts []int) ([]Candidate, error) {
	resolved, err := config.Resolve()
	if err != nil {
		return nil, err
	}
	c := Candidate{Method: resolved.Method, Locking: resolved.Locking, Options: config.Options}
	if len(fanouts) == 0 || resolved.Options["fanout"] == "" || config.Options["fanout"] != "" {
		return []Candidate{c}, nil
	}
	var swept []Candidate
	for _, fanout := range fanouts {
		c.Options = maps.Clone(config.Options)
		c.Options["fanout"] = strconv.Itoa(fanout)
		if _, err := index.Config(c).Resolve(); err != nil {
			return nil, err
		}
		swept = append(swept, c)
	}
	return swept, nil
}
