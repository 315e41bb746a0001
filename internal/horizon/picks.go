package horizon

import (
	"cmp"
	"math"
	"slices"
)

// series is a list of numbers that grows without being copied. A block takes half the memory for as long as single
// precision holds its values exactly, as it does line numbers.
type series struct {
	blocks []block
	len    int
}

type block struct {
	single []float32
	double []float64
}

const blockSize = 1 << 12

func (s *series) at(i int) float64 {
	b := &s.blocks[uint(i)/blockSize]
	if b.double != nil {
		return b.double[uint(i)%blockSize]
	}
	return float64(b.single[uint(i)%blockSize])
}

func (s *series) set(i int, v float64) {
	b := &s.blocks[uint(i)/blockSize]
	if b.double == nil {
		if float64(float32(v)) == v || math.IsNaN(v) {
			b.single[uint(i)%blockSize] = float32(v)
			return
		}
		b.double = make([]float64, blockSize)
		for j, single := range b.single {
			b.double[j] = float64(single)
		}
		b.single = nil
	}
	b.double[uint(i)%blockSize] = v
}

func (s *series) add(v float64) {
	if s.len%blockSize == 0 {
		s.blocks = append(s.blocks, block{single: make([]float32, blockSize)})
	}
	s.set(s.len, v)
	s.len++
}

// picks is a k-d tree that is nothing but the order of its points: the middle one of any range parts the rest, along the
// axis that changes with each level. Trees with nodes take five times the memory.
type picks struct {
	axes  []*series // one or two
	times *series   // as written
	lines *series   // in the file
	count int
}

// leaf is the size of a range that is left in any order.
const leaf = 8

func (p *picks) place(i int) (at [2]float64) {
	for axis, values := range p.axes {
		at[axis] = values.at(i)
	}
	return at
}

func (p *picks) swap(i, j int) {
	exchange := func(s *series) {
		a, b := s.at(i), s.at(j)
		s.set(i, b)
		s.set(j, a)
	}
	for _, values := range p.axes {
		exchange(values)
	}
	exchange(p.times)
	exchange(p.lines)
}

// compare orders a pick against a place along an axis, and then along the other.
func (p *picks) compare(i int, at [2]float64, axis int) int {
	if v := p.axes[axis].at(i); v < at[axis] {
		return -1
	} else if v > at[axis] {
		return 1
	}
	other := p.next(axis)
	return cmp.Compare(p.axes[other].at(i), at[other])
}

func (p *picks) next(axis int) int { return len(p.axes) - 1 - axis }

// arrange makes the tree of a range. It hands on each pair that it finds at one place, which links all such picks.
func (p *picks) arrange(from, to, axis int, twins func(i, j int)) {
	if to-from <= leaf {
		for i := from; i < to; i++ {
			for j, at := i+1, p.place(i); j < to; j++ {
				if p.compare(j, at, axis) == 0 {
					twins(i, j)
				}
			}
		}
		return
	}
	middle := (from + to) / 2
	p.selectMiddle(from, to-1, middle, axis)
	for i, at := from, p.place(middle); i < to; i++ {
		if i != middle && p.compare(i, at, axis) == 0 {
			twins(middle, i)
		}
	}
	p.arrange(from, middle, p.next(axis), twins)
	p.arrange(middle+1, to, p.next(axis), twins)
}

// selectMiddle is Hoare's selection. It leaves picks that are in order where they are.
func (p *picks) selectMiddle(low, high, middle, axis int) {
	for round := uint64(0); low < high; round++ {
		trial := middle
		if round > 1 { // scattered, since some orders defeat the middle one
			trial = low + int(round*0x9e3779b97f4a7c15>>33)%(high-low+1)
		}
		pivot, i, j := p.place(trial), low, high
		for i <= j {
			for p.compare(i, pivot, axis) < 0 {
				i++
			}
			for p.compare(j, pivot, axis) > 0 {
				j--
			}
			if i <= j {
				p.swap(i, j)
				i, j = i+1, j-1
			}
		}
		if j < middle {
			low = i
		}
		if middle < i {
			high = j
		}
	}
}

// find returns the pick at a place, or -1.
func (p *picks) find(at [2]float64) int {
	from, to := 0, p.count
	for axis := 0; to-from > leaf; axis = p.next(axis) {
		switch middle := (from + to) / 2; p.compare(middle, at, axis) {
		case 0:
			return middle
		case 1:
			to = middle
		default:
			from = middle + 1
		}
	}
	for i := from; i < to; i++ {
		if p.place(i) == at {
			return i
		}
	}
	return -1
}

// neighbour is a pick near some place.
type neighbour struct {
	at            [2]float64
	time, squared float64 // the distance squared
}

// nearest returns the eight picks that are nearest to a place, and any that are as near as the last of those, in the order
// of their places. It passes over those whose time is the excepted one.
func (p *picks) nearest(at [2]float64, except float64) (found []neighbour) {
	const neighbours = 8
	reach := math.Inf(1)
	consider := func(i int) {
		n := neighbour{at: p.place(i), time: p.times.at(i)}
		dx, dy := n.at[0]-at[0], n.at[1]-at[1]
		if n.squared = dx*dx + dy*dy; n.squared > reach || n.time == except || slices.Contains(found, n) {
			return
		}
		rank, _ := slices.BinarySearchFunc(found, n, func(a, b neighbour) int { return cmp.Compare(a.squared, b.squared) })
		if found = slices.Insert(found, rank, n); len(found) >= neighbours {
			reach = found[neighbours-1].squared * (1 + 1e-9)
			found = slices.DeleteFunc(found, func(n neighbour) bool { return n.squared > reach })
		}
	}
	// gaps holds the distance along each axis from the place to the range's cell.
	var search func(from, to, axis int, gaps [2]float64)
	search = func(from, to, axis int, gaps [2]float64) {
		if gaps[0]*gaps[0]+gaps[1]*gaps[1] > reach {
			return
		} else if to-from <= leaf {
			for i := from; i < to; i++ {
				consider(i)
			}
			return
		}
		middle, beyond := (from+to)/2, gaps
		consider(middle)
		if beyond[axis] = at[axis] - p.axes[axis].at(middle); beyond[axis] < 0 {
			search(from, middle, p.next(axis), gaps)
			search(middle+1, to, p.next(axis), beyond)
		} else {
			search(middle+1, to, p.next(axis), gaps)
			search(from, middle, p.next(axis), beyond)
		}
	}
	search(0, p.count, 0, [2]float64{})
	slices.SortFunc(found, func(a, b neighbour) int { return slices.Compare(a.at[:], b.at[:]) })
	return found
}
