package survey

import (
	"cmp"
	"math"

	"github.com/seisbayes/seisbayes/segy"
)

// key tells one gather from another.
type key [2]int

func compareKeys(a, b key) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }

// blank says whether a trace is a dead filler with no place, which belongs to no gather that has a key.
func blank(h *segy.Header) bool {
	return h.Dead && h.CDP == 0 && h.Shot == 0 && h.Inline == 0 && h.Crossline == 0 && h.CDPX == 0 && h.SourceX == 0 && h.Offset == 0
}

// keyed says whether a grouping knows a gather by its headers, rather than by its position in the file.
func (g Grouping) keyed() bool { return g != ByOffsets && g != EachTrace && g != WholeFile }

// cutter divides a sequence of traces into runs of one gather each.
type cutter struct {
	group Grouping
	at    [2]segy.Position // of the inline and crossline

	length    int // of the present run
	key       key
	offset    float64
	direction int
}

func (c *cutter) keyOf(t *segy.Trace, h *segy.Header) key {
	switch c.group {
	case ByCDP:
		return key{h.CDP}
	case ByShot:
		return key{h.Shot}
	case ByLine:
		return key{int(t.At(c.at[0])), int(t.At(c.at[1]))}
	case ByCoordinates:
		x, y := h.CDPX, h.CDPY
		if x == 0 && y == 0 {
			x, y = (h.SourceX+h.ReceiverX)/2, (h.SourceY+h.ReceiverY)/2
		}
		perUnit := 100.0
		if h.Geographic() {
			perUnit = 1e7 // about 1 cm too
		}
		return key{int(math.Round(perUnit * x)), int(math.Round(perUnit * y))}
	default:
		return key{}
	}
}

func (c *cutter) skips(h *segy.Header) bool { return h.Auxiliary() || blank(h) && c.group.keyed() }

// starts takes the next trace, and says whether it starts a run.
func (c *cutter) starts(t *segy.Trace, h *segy.Header) bool {
	k, direction := c.keyOf(t, h), cmp.Compare(h.Offset, c.offset)
	fresh := c.length == 0 || k != c.key || c.group == EachTrace ||
		c.group == ByOffsets && (direction == 0 || c.length > 1 && direction != c.direction)
	if fresh {
		c.length = 0
	}
	c.length, c.key, c.offset, c.direction = c.length+1, k, h.Offset, direction
	return fresh
}

// mostMarks bounds the remembered starts of runs; when they are full, every second one is dropped.
const mostMarks = 1024

// runs follows one grouping through a scan, to learn whether the file is sorted by it and whether it is believable.
type runs struct {
	cutter
	count, fold    int
	skipped        bool  // some trace is in no run
	live, liveFold int   // live traces in the present run, and the most in any
	marks          []int // the first trace of every stride-th run
	stride         int
	keys           [2]extent
	sequence       uint64 // a hash of the keys in order
	orders         [2]order
	repeats        int // traces with the key and the offset of the one before

	// How the offset behaves as the key changes tells inlines from shots.
	steps, jumps     int // changes of one number of the key, and of both
	stepsWithOffset  int // steps at which the offset changes too
	firstChanges     int // changes of the key's first number
	firstsWithOffset int
	offsetsInRuns    int // changes of offset within a run
	turns, heading   int // changes of the direction in which the offset runs, and its last direction
}

// order checks that no key comes back: one of its numbers runs one way through the file, and the other runs one way
// along each line, which allows lines shot back and forth.
type order struct {
	major, minor int
	broken       bool
}

func (o *order) add(major, minor int) {
	if major != 0 {
		o.broken = o.broken || major == -o.major
		o.major, o.minor = major, 0
		return
	}
	o.broken = o.broken || minor == -o.minor
	o.minor = minor
}

func (r *runs) sorted() bool { return !r.orders[0].broken || !r.orders[1].broken }
func (r *runs) used() bool   { return r.keys[0].used() || r.keys[1].used() }

// even says whether a file of so many traces is runs of one length, with nothing between them.
func (r *runs) even(traces int) bool { return !r.skipped && r.count*r.fold == traces }

func (r *runs) add(t *segy.Trace, h, last *segy.Header) {
	if r.skips(h) {
		r.skipped = true
		return
	}
	before := r.key
	fresh := r.starts(t, h)
	if fresh {
		r.live = 0
	}
	r.live += count(!h.Dead)
	r.fold, r.liveFold = max(r.fold, r.length), max(r.liveFold, r.live)
	moved := h.Offset != last.Offset || h.ReceiverX != last.ReceiverX && h.SourceX == last.SourceX && h.SourceX != 0
	if r.count > 0 && r.direction != 0 {
		r.turns += count(r.direction == -r.heading)
		r.heading = r.direction
	}
	if !fresh {
		r.offsetsInRuns += count(moved)
		r.repeats += count(h.Offset == last.Offset && !h.Dead && !last.Dead)
		return
	}
	if r.count > 0 && r.group.keyed() {
		first, second := cmp.Compare(r.key[0], before[0]), cmp.Compare(r.key[1], before[1])
		r.orders[0].add(first, second)
		r.orders[1].add(second, first)
		step := first == 0 || second == 0
		r.steps, r.jumps = r.steps+count(step), r.jumps+count(!step)
		r.stepsWithOffset += count(step && moved)
		r.firstChanges += count(first != 0)
		r.firstsWithOffset += count(first != 0 && moved)
	}
	for i, number := range r.key {
		r.keys[i].add(float64(number))
		r.sequence = (r.sequence ^ r.sequence>>29 ^ uint64(number)) * 0x9e3779b97f4a7c15
	}
	r.mark(t.Index)
	r.count++
}

func (r *runs) mark(trace int) {
	if len(r.marks) == mostMarks && r.count%r.stride == 0 {
		for i := range mostMarks / 2 {
			r.marks[i] = r.marks[2*i]
		}
		r.marks, r.stride = r.marks[:mostMarks/2], 2*r.stride
	}
	if r.count%r.stride == 0 {
		r.marks = append(r.marks, trace)
	}
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
