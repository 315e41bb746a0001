package taup

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

const besselSteps, besselReach = 8, 8192 // steps in a radian, and radians

// besselTable holds J₀ and its change over one step.
var besselTable = sync.OnceValue(func() [][2]float64 {
	table := make([][2]float64, besselSteps*besselReach+1)
	for i := range table {
		x := float64(i) / besselSteps
		table[i] = [2]float64{math.J0(x), -math.J1(x) / besselSteps}
	}
	return table
})

// bessel returns J₀(x) for x ≥ 0 to within 1e-6, by cubic Hermite interpolation.
func bessel(table [][2]float64, x float64) float64 {
	if x >= besselReach {
		return math.J0(x)
	}
	i := int(x * besselSteps)
	u, a, b := x*besselSteps-float64(i), table[i], table[i+1]
	rise := b[0] - a[0]
	return a[0] + u*(a[1]+u*(3*rise-2*a[1]-b[1]+u*(a[1]+b[1]-2*rise)))
}

// cylinders is the waves -iω J₀(ωpx).
type cylinders struct {
	km, p []float64
	j0    *mat.Dense // a row for each offset, at the last frequency used
}

func newCylinders(km, p []float64) cylinders {
	return cylinders{km, p, mat.NewDense(len(km), len(p), nil)}
}

func (w cylinders) row(omega float64, j int) []float64 {
	row, table := w.j0.RawRowView(j), besselTable()
	for k, p := range w.p {
		row[k] = bessel(table, omega*w.km[j]*p)
	}
	return row
}

func times(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

func (w cylinders) spread(omega float64, m, d []complex128) {
	for j := range w.km {
		var sum complex128
		for k, j0 := range w.row(omega, j) {
			sum += times(j0, m[k])
		}
		d[j] = sum * complex(0, -omega)
	}
}

func (w cylinders) stack(omega float64, d, m []complex128) {
	clear(m)
	for j := range w.km {
		value := d[j] * complex(0, omega)
		for k, j0 := range w.row(omega, j) {
			m[k] += times(j0, value)
		}
	}
}

// pointSolver minimises Σ |d - W m p dp|² x dx + λ Σ |m|² p dp. The Hankel transform keeps these norms, so λ is the
// damping itself. Calling done offers the factorisations to later gathers with the same offsets.
func (t *Transform) pointSolver(s *spread, f *frame, frequencies int) (solve solver, done func()) {
	n, w := len(t.p), newCylinders(s.km, t.p)
	rings := make([]float64, len(s.km))
	for j, width := range s.widths {
		rings[j] = width * max(s.km[j], width/6)
	}
	set := &factorSet{km: s.km, stepOmega: f.omega(1), bytes: frequencies * n * (n + 1) / 2 * 8}
	known := t.factors.find(set)
	weighted, normal := mat.NewDense(n, len(s.km), nil), mat.NewDense(n, n, nil)
	var lower []float64
	factorise := func(omega float64) error {
		for j, ring := range rings {
			for k, j0 := range w.j0.RawRowView(j) {
				weighted.Set(k, j, j0*ring)
			}
		}
		normal.Zero()
		linalg.MulAdd(normal, omega*omega, weighted, w.j0)
		for k, measure := range t.measure {
			normal.Set(k, k, normal.At(k, k)+t.o.Damping/measure)
		}
		err := linalg.Cholesky(normal)
		lower = lower[:0]
		for k := range n {
			lower = append(lower, normal.RawRowView(k)[:k+1]...)
		}
		if set.bytes <= mostCachedBytes {
			set.lower = append(set.lower, slices.Clone(lower))
		}
		return err
	}
	solve = func(i int, omega float64, d, m []complex128) error {
		for j, ring := range rings {
			d[j] = times(ring, d[j])
		}
		w.stack(omega, d, m)
		if known != nil {
			lower = known.lower[i]
		} else if err := factorise(omega); err != nil {
			return err
		}
		substitute(lower, m)
		for k, measure := range t.measure {
			m[k] = times(1/measure, m[k])
		}
		return nil
	}
	return solve, func() { t.factors.keep(set) }
}

// substitute overwrites x with (L Lᵀ)⁻¹ x, for a lower triangle L that is packed by rows.
func substitute(lower []float64, x []complex128) {
	for k := range x {
		row, sum := lower[k*(k+1)/2:], x[k]
		for i, l := range row[:k] {
			sum -= times(l, x[i])
		}
		x[k] = times(1/row[k], sum)
	}
	for k := len(x) - 1; k >= 0; k-- {
		row := lower[k*(k+1)/2:]
		x[k] = times(1/row[k], x[k])
		for i, l := range row[:k] {
			x[i] -= times(l, x[k])
		}
	}
}

// factorSet is the Cholesky factors of one set of offsets, at every frequency.
type factorSet struct {
	km        []float64
	stepOmega float64
	bytes     int
	lower     [][]float64
}

// The CMPs of a regular line cycle through a few sets of offsets.
const mostCachedSets, mostCachedBytes = 8, 256 << 20

// factorCache holds the latest sets.
type factorCache struct {
	mutex sync.Mutex
	sets  []*factorSet
}

func (a *factorSet) matches(b *factorSet) bool {
	return a.stepOmega == b.stepOmega && a.bytes == b.bytes && slices.Equal(a.km, b.km)
}

func (c *factorCache) find(like *factorSet) *factorSet {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if i := slices.IndexFunc(c.sets, like.matches); i >= 0 {
		return c.sets[i]
	}
	return nil
}

func (c *factorCache) keep(set *factorSet) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if set.lower == nil || slices.ContainsFunc(c.sets, set.matches) {
		return
	}
	c.sets = slices.Insert(c.sets, 0, set)
	bytes := 0
	for i, s := range c.sets {
		if bytes += s.bytes; bytes > mostCachedBytes || i == mostCachedSets {
			c.sets = slices.Delete(c.sets, i, len(c.sets))
			return
		}
	}
}
