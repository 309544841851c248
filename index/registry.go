package index

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
)

// registry holds every method, and the constructors of those added by Register. Go
// cannot store a generic function, so each is kept as a func(Config) Index[V] for its own V.
var registry = struct {
	sync.RWMutex
	methods      []Method // only ever appended to
	constructors map[string]any
}{methods: builtinMethods(), constructors: map[string]any{}}

// Methods lists the built-in methods, the default first, and then the registered ones.
func Methods() []Method {
	var list []Method
	for _, m := range methods() {
		list = append(list, m.clone())
	}
	return list
}

// methods returns the registry's own list, for reading only.
func methods() []Method {
	registry.RLock()
	defer registry.RUnlock()
	return registry.methods
}

// Register adds a method whose indexes hold values of type V. [New] passes
// construct a resolved [Config]. SQL can name a method that is registered for
// uint64, which is how memdb identifies a row.
func Register[V comparable](method Method, construct func(Config) Index[V]) error {
	if method.Name == "" || len(method.Lockings) == 0 || construct == nil {
		return errors.New("index: a method needs a name, a locking and a constructor")
	}
	for _, locking := range method.Lockings {
		if locking.Name == "" {
			return fmt.Errorf("index: method %q has a locking without a name", method.Name)
		}
		for _, option := range locking.Options {
			if err := option.check(option.Default); err != nil {
				return fmt.Errorf("index: invalid default %q of option %s: %w", option.Default, option.Name, err)
			}
		}
	}
	registry.Lock()
	defer registry.Unlock()
	taken := func(m Method) bool { return m.Name == method.Name }
	if slices.ContainsFunc(registry.methods, taken) {
		return fmt.Errorf("index: method %q already exists", method.Name)
	}
	registry.methods = append(registry.methods, method.clone())
	registry.constructors[method.Name] = construct
	return nil
}

// New returns an empty index of the chosen kind.
func New[V comparable](config Config) (Index[V], error) {
	config, err := config.Resolve()
	if err != nil {
		return nil, err
	}
	if ix := newBuiltin[V](config); ix != nil {
		return ix, nil
	}
	registry.RLock()
	construct, ok := registry.constructors[config.Method].(func(Config) Index[V])
	registry.RUnlock()
	if !ok {
		return nil, fmt.Errorf("index method %q is not registered for values of type %v", config.Method, reflect.TypeFor[V]())
	}
	return construct(config), nil
}
