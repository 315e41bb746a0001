package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// gaussian is one weighted part of a mixture.
type gaussian struct {
	weight  float64
	mean    []float64
	root    [][]float64 // the lower Cholesky factor of the covariance
	inverse [][]float64 // of root
	logSize float64     // the logarithm of root's determinant
	logPeak float64     // of the weighted density at the mean, less a constant
}

// mixture is a sum of Gaussians. It follows a bent ridge piece by piece, and gives each mode its own shape.
type mixture []gaussian

// mostParts bounds the Gaussians in a mixture.
const mostParts = 8

// cloud is weighted points, and the number of independent ones that they are worth.
type cloud struct {
	points    [][]float64
	weights   []float64 // they sum to 1
	effective float64
}

func triangle(n int) [][]float64 {
	rows, all := make([][]float64, n), make([]float64, n*(n+1)/2)
	for i := range rows {
		rows[i], all = all[:i+1], all[i+1:]
	}
	return rows
}

// shortRow is the longest for which a plain loop beats a call to the library's vector code.
const shortRow = 8

// rowDot returns the product of a triangle's row with as much of a vector.
func rowDot(row, vector []float64) (sum float64) {
	if len(row) > shortRow {
		return floats.Dot(row, vector[:len(row)])
	}
	for j, value := range vector[:len(row)] {
		sum += row[j] * value
	}
	return sum
}

// fitGaussian fits the points with the given weights, which sum to the Gaussian's own. Where the points are few for
// their dimension, the covariance is shrunk toward its diagonal, so that no direction is shut off.
func (c cloud) fitGaussian(weights []float64) gaussian {
	n := len(c.points[0])
	g := gaussian{weight: dsp.Sum(weights), mean: make([]float64, n), root: triangle(n), inverse: triangle(n)}
	negligible, off := 1e-4*g.weight/float64(len(weights)), make([]float64, n)
	for k, point := range c.points {
		floats.AddScaled(g.mean, weights[k]/g.weight, point)
	}
	for k, point := range c.points {
		if weights[k] < negligible {
			continue
		}
		share := weights[k] / g.weight
		for i, row := range g.root {
			off[i] = point[i] - g.mean[i]
			scaled := share * off[i]
			if len(row) > shortRow {
				floats.AddScaled(row, scaled, off[:len(row)])
				continue
			}
			for j, other := range off[:len(row)] {
				row[j] += scaled * other
			}
		}
	}
	g.factor(1e-9 + 0.05*math.Pow(min(1, float64(n)/(c.effective*g.weight)), 3))
	return g
}

// factor turns the covariance in root into its Cholesky factor, after raising its diagonal by a share.
func (g *gaussian) factor(share float64) {
	least := make([]float64, len(g.root))
	for i, row := range g.root {
		least[i] = share*row[i] + 1e-24
		row[i] += least[i]
	}
	_ = linalg.CholeskyRows(g.root, least) // with a floor it cannot fail
	for i, row := range g.root {
		g.logSize += math.Log(row[i])
		for j := range i {
			floats.AddScaled(g.inverse[i][:j+1], -row[j]/row[i], g.inverse[j])
		}
		g.inverse[i][i] = 1 / row[i]
	}
	g.logPeak = math.Log(g.weight) - g.logSize
}

// distance returns the squared length of a - b, in standard deviations. It overwrites off.
func (g *gaussian) distance(a, b, off []float64) (squared float64) {
	for i, row := range g.inverse {
		off[i] = a[i] - b[i]
		sum := rowDot(row, off)
		squared += sum * sum
	}
	return squared
}

// scatter adds a draw about zero, times a scale, to a point. It overwrites normal.
func (g *gaussian) scatter(point []float64, scale float64, normal []float64, rng *rand.Rand) {
	for i, row := range g.root {
		normal[i] = rng.NormFloat64()
		point[i] += scale * rowDot(row, normal)
	}
}

// longestAxis returns the direction of most variance, by power iteration.
func (g *gaussian) longestAxis() []float64 {
	axis, half := make([]float64, len(g.mean)), make([]float64, len(g.mean))
	for i := range axis {
		axis[i] = 1 / float64(i+1)
	}
	for range 12 {
		clear(half)
		for i, row := range g.root {
			floats.AddScaled(half[:i+1], axis[i], row)
		}
		for i, row := range g.root {
			axis[i] = floats.Dot(row, half[:i+1])
		}
		floats.Scale(1/floats.Norm(axis, 2), axis)
	}
	return axis
}

// logDensity returns that of a point, less a constant, and leaves each part's share of it in shares. It overwrites off.
func (m mixture) logDensity(point, shares, off []float64) float64 {
	top, sum := math.Inf(-1), 0.0
	for k := range m {
		shares[k] = m[k].logPeak - m[k].distance(point, m[k].mean, off)/2
		top = max(top, shares[k])
	}
	for k := range m {
		if below := shares[k] - top; below > -30 {
			shares[k] = math.Exp(below)
		} else {
			shares[k] = 0
		}
		sum += shares[k]
	}
	for k := range m {
		shares[k] /= sum
	}
	return top + math.Log(sum)
}

// fitMixture starts from one Gaussian, and halves every part for as long as that passes Akaike's test and leaves no
// more than most parts. Some passes of expectation-maximisation follow each halving.
func (c cloud) fitMixture(most, passes int) mixture {
	n := float64(len(c.points[0]))
	best := mixture{c.fitGaussian(c.weights)}
	members, score := c.assign(best)
	for 2*len(best) <= most {
		var trial mixture
		var trialScore float64
		members = c.halve(best, members)
		for range passes {
			trial = nil
			for _, weights := range members {
				if dsp.Sum(weights)*c.effective > n+2 {
					trial = append(trial, c.fitGaussian(weights))
				}
			}
			if len(trial) <= len(best) {
				return best
			}
			members, trialScore = c.assign(trial)
		}
		if !((trialScore-score)*c.effective > float64(len(trial)-len(best))*(n+1)*(n+2)/2) {
			break
		}
		best, score = trial, trialScore
	}
	return best
}

// adjust moves each part of a mixture toward the points that it holds, as far as their number outweighs its own shape,
// which counts as n²/2 points in n dimensions.
func (c cloud) adjust(m mixture) (adjusted mixture) {
	n := len(c.points[0])
	members, _ := c.assign(m)
	for k, old := range m {
		share := dsp.Sum(members[k])
		g := gaussian{weight: 0.8*share + 0.2*old.weight, mean: slices.Clone(old.mean), root: triangle(n), inverse: triangle(n)}
		fitted, points := old, share*c.effective
		if points > 1 {
			fitted = c.fitGaussian(members[k])
		}
		trust := points / (points + float64(n*n)/2)
		for i, row := range g.root {
			g.mean[i] += points / (points + float64(n)) * (fitted.mean[i] - old.mean[i])
			for j := range row {
				row[j] = trust*rowDot(fitted.root[j], fitted.root[i]) + (1-trust)*rowDot(old.root[j], old.root[i])
			}
		}
		g.factor(1e-9)
		adjusted = append(adjusted, g)
	}
	return adjusted
}

// assign divides each point's weight among the parts, and returns the mean log density too.
func (c cloud) assign(m mixture) (members [][]float64, score float64) {
	shares, off := make([]float64, len(m)), make([]float64, len(c.points[0]))
	for range m {
		members = append(members, make([]float64, len(c.points)))
	}
	for i, point := range c.points {
		score += c.weights[i] * m.logDensity(point, shares, off)
		for k, share := range shares {
			members[k][i] = share * c.weights[i]
		}
	}
	return members, score
}

// halve cuts each part's members in two across its longest axis, if they are enough for two.
func (c cloud) halve(m mixture, members [][]float64) [][]float64 {
	halves := slices.Clone(members)
	for k := range m {
		if m[k].weight*c.effective < 4*float64(len(m[k].mean)+2) {
			continue
		}
		axis, beyond := m[k].longestAxis(), make([]float64, len(c.points))
		middle := floats.Dot(axis, m[k].mean)
		for i, point := range c.points {
			if floats.Dot(axis, point) > middle {
				beyond[i], members[k][i] = members[k][i], 0
			}
		}
		halves = append(halves, beyond)
	}
	return halves
}

// pick returns an index with a probability in proportion to its share.
func pick(shares []float64, rng *rand.Rand) int {
	left, last := rng.Float64()*dsp.Sum(shares), 0
	for i, share := range shares {
		if share > 0 {
			if left, last = left-share, i; left < 0 {
				break
			}
		}
	}
	return last
}
