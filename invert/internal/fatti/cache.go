package fatti

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
)

// cache keeps the values last asked for, each made once however many goroutines want it.
type cache[K comparable, V any] struct {
	lock    sync.Mutex
	entries map[K]*cached[V]
	clock   int
}

type cached[V any] struct {
	value  func() (V, error)
	making atomic.Bool
	used   int
}

// entry returns a key's entry, whose value is made when it is first called for.
func (c *cache[K, V]) entry(key K, capacity int, build func(K) (V, error)) *cached[V] {
	c.lock.Lock()
	defer c.lock.Unlock()
	entry := c.entries[key]
	if entry == nil {
		if len(c.entries) >= capacity {
			byUse := func(a, b K) int { return c.entries[a].used - c.entries[b].used }
			delete(c.entries, slices.MinFunc(slices.Collect(maps.Keys(c.entries)), byUse))
		}
		entry = c.add(key, build)
	}
	c.clock++
	entry.used = c.clock
	return entry
}

// anticipate makes a value that may be wanted later, unless the cache has it or is full. Until it is wanted, it is the
// first to go.
func (c *cache[K, V]) anticipate(key K, capacity int, build func(K) (V, error)) {
	var entry *cached[V]
	c.lock.Lock()
	if c.entries[key] == nil && len(c.entries) < capacity {
		entry = c.add(key, build)
	}
	c.lock.Unlock()
	if entry != nil {
		_, _ = entry.value() // an error is kept for whoever wants the value
	}
}

func (c *cache[K, V]) add(key K, build func(K) (V, error)) *cached[V] {
	entry := new(cached[V])
	entry.value = sync.OnceValues(func() (V, error) {
		entry.making.Store(true)
		defer entry.making.Store(false)
		return build(key)
	})
	if c.entries == nil {
		c.entries = map[K]*cached[V]{}
	}
	c.entries[key] = entry
	return entry
}
