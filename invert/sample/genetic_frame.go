package sample

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

// frame is the parameters of a round: distances in the cube from the best model, along the eigenvectors of the Hessian
// there. Near that model the energy is a sum with one term for each, so that crossover keeps what each gene has gained.
type frame struct {
	cube       cube
	centre     []float64
	vectors    *mat.Dense // the eigenvectors, as columns
	curvatures []float64  // the eigenvalues' sizes
	stiffness  []float64  // of the penalty at each of the original bounds
}

// frameLevels is the values of a gene in a round: the thesis's six bits.
const frameLevels = 64

// newFrame diagonalises a Hessian. One that cannot be leaves the original axes.
func newFrame(c cube, centre []float64, hessian *mat.Dense) *frame {
	n := len(centre)
	f := &frame{cube: c, centre: centre, vectors: linalg.Identity(n), curvatures: make([]float64, n), stiffness: make([]float64, n)}
	var eigen mat.EigenSym
	if eigen.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(hessian).RawMatrix().Data), true) {
		eigen.Values(f.curvatures)
		eigen.VectorsTo(f.vectors)
	}
	for i := range n {
		f.curvatures[i], f.stiffness[i] = math.Abs(f.curvatures[i]), math.Abs(hessian.At(i, i))
	}
	return f
}

// fill gives a walker the model at some coordinates. The turned box has corners outside the bounds, where the energy may
// mean nothing. Such a model is moved to the bound, and pays a penalty of ½ Hᵢᵢ distance², which fill returns.
func (f *frame) fill(w *walker, coordinates []float64) (penalty float64) {
	linalg.MulVec(w.place, f.vectors, coordinates)
	for i, offset := range w.place {
		u := f.centre[i] + offset
		w.place[i] = min(max(u, 0), 1)
		penalty += f.stiffness[i] * (u - w.place[i]) * (u - w.place[i]) / 2
	}
	f.cube.fill(w)
	for i, axis := range f.cube {
		if axis.Step > 0 {
			level := min(math.Round((w.model[i]-axis.Min)/axis.Step), float64(axis.levelCount(0)-1))
			w.model[i] = min(axis.Min+level*axis.Step, axis.Max)
		}
	}
	return penalty
}

// halfWidth is how far a gene is searched either way: to where the energy would rise by reach, but no further than the
// bounds' extent along its eigenvector (the thesis's equation 14). It spans two Steps, or nothing could move.
func (f *frame) halfWidth(gene int, reach float64) float64 {
	var extent, stride float64
	for i, axis := range f.cube {
		along := math.Abs(f.vectors.At(i, gene))
		extent, stride = extent+along, max(stride, along*axis.Step/(axis.Max-axis.Min))
	}
	if 2*reach >= f.curvatures[gene]*extent*extent/4 {
		return extent / 2
	}
	return max(math.Sqrt(2*reach/f.curvatures[gene]), 2*stride, 1e-12)
}

// reparameterise recodes the population in a frame about the best model, which takes the first place in it.
func (b *breeder) reparameterise(ctx context.Context, reach float64) {
	best := walker{model: slices.Clone(b.best.model)}
	b.mover.cube.locate(&best)
	next, offsets := newFrame(b.mover.cube, best.place, b.hessian(ctx, best)), make([][]float64, len(b.parents))
	for k, parent := range b.parents {
		w := walker{model: make([]float64, len(b.model)), place: make([]float64, len(b.model))}
		b.decode(b.model, parent.genes)
		if copy(w.model, b.model); b.frame != nil {
			b.frame.fill(&w, b.model)
		}
		b.mover.cube.locate(&w)
		offsets[k] = floats.SubTo(w.place, w.place, best.place)
	}
	clear(offsets[0])
	for gene := range b.levels {
		// The centre's level is drawn, since the levels that one bit reaches from any given level lie mostly to one side.
		spacing, centre := 2*next.halfWidth(gene, reach)/float64(frameLevels), frameLevels/4+b.rng.IntN(frameLevels/2)
		b.levels[gene] = make([]float64, frameLevels)
		for level := range frameLevels {
			b.levels[gene][level] = float64(level-centre) * spacing
		}
		vector := mat.Col(nil, gene, next.vectors)
		for k, offset := range offsets {
			b.parents[k].genes[gene] = min(max(centre+int(math.Round(floats.Dot(vector, offset)/spacing)), 0), frameLevels-1)
		}
	}
	b.frame = next
	clear(b.memory)
	b.assess(ctx, b.parents)
}

// hessianCost is the most evaluations that a Hessian takes.
func (b *breeder) hessianCost() int64 {
	n := int64(len(b.model))
	if b.mover.squares != nil {
		return n + 1
	}
	return n*(n+1) + 1
}

// hessian returns the energy's second derivatives in the cube: Gauss and Newton's where the problem has residuals. It is
// zero where those cannot be had.
func (b *breeder) hessian(ctx context.Context, at walker) *mat.Dense {
	if b.mover.squares == nil {
		return b.differenceTwice(ctx, at)
	}
	o, ok := b.mover.linearise(at)
	b.evaluations, b.mover.evaluations = b.evaluations+b.mover.evaluations, 0
	if !ok {
		return mat.NewDense(len(at.place), len(at.place), nil)
	}
	return o.hessian
}

// curvatureStep is the second difference's step, as a share of the cube: long enough to pass over rounding and kinks.
const curvatureStep = 1.0 / 128

// differenceTwice takes central differences along each axis and each pair's diagonal, a step inside the bounds. Those that
// meet an impossible model count as zero.
func (b *breeder) differenceTwice(ctx context.Context, at walker) *mat.Dense {
	n, at := len(at.place), at.clone()
	for i, u := range at.place {
		at.place[i] = min(max(u, curvatureStep), 1-curvatureStep)
	}
	b.mover.cube.fill(&at)
	middle, bends := b.energy(at.model), mat.NewDense(n, n, nil)
	b.inLanes(ctx, n, func(i int, energy Energy) {
		w := at.clone()
		for j := range i + 1 {
			bend := -2 * middle
			for _, step := range [2]float64{curvatureStep, -curvatureStep} {
				copy(w.place, at.place)
				w.place[i], w.place[j] = at.place[i]+step, at.place[j]+step
				b.mover.cube.fill(&w)
				bend += energy(w.model)
			}
			bends.Set(i, j, bend/(curvatureStep*curvatureStep))
		}
	})
	b.evaluations += b.hessianCost()
	return linalg.Fill(n, n, func(i, j int) float64 {
		second := bends.At(max(i, j), min(i, j))
		if i != j {
			second = (second - bends.At(i, i) - bends.At(j, j)) / 2
		}
		if math.IsNaN(second * 0) {
			return 0
		}
		return second
	})
}
