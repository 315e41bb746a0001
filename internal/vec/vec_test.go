package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"pgregory.net/rapid"
)

func checkClose(t rapid.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
			t.Fatalf("%s: element %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

// forEachLevel runs a subtest with each set of kernels that the processor supports.
func forEachLevel(t *testing.T, test func(*testing.T)) {
	for _, k := range supported() {
		using(k, func() bool { return t.Run(k.name, test) })
	}
}

func TestEveryKernelAgreesWithPortableGoAndWithFloat64(t *testing.T) {
	for _, kernel := range trials {
		t.Run(kernel.name, rapid.MakeCheck(func(t *rapid.T) {
			c := kernel.draw(t)
			reference := using(portable, c.run)
			for _, k := range supported() {
				got := using(k, c.run)
				checkClose(t, k.name+" against float64", got, c.want, c.tolerance)
				checkClose(t, k.name+" against portable", got, reference, 2*c.tolerance)
			}
		}))
	}
}

func TestMatMulAddSpansManyCacheBlocks(t *testing.T) {
	c := productTrial(rand.New(rand.NewPCG(1, 0)), 2*tileRows+1, 2*blockCols+5, 2*blockDepth+3)
	forEachLevel(t, func(t *testing.T) { checkClose(t, "product", c.run(), c.want, c.tolerance) })
}

func TestExpIsGoodToAboutOneUlp(t *testing.T) {
	x := make([]float32, 1<<17)
	for i := range x {
		x[i] = expLimit * (2*float32(i)/float32(len(x)-1) - 1)
	}
	forEachLevel(t, func(t *testing.T) {
		y := make([]float32, len(x))
		Exp(y, x)
		worst := 0.0
		for i := range x {
			want := math.Exp(float64(x[i]))
			_, exponent := math.Frexp(want)
			worst = max(worst, math.Abs(float64(y[i])-want)/math.Ldexp(1, exponent-24))
		}
		t.Logf("worst error %.2f ulp", worst)
		if !(worst <= 1.1) {
			t.Errorf("worst error is %.2f ulp", worst)
		}
	})
}

// expExtremes are the arguments of Exp that ordinary draws miss.
func expExtremes() []float32 {
	inf, nan := float32(math.Inf(1)), float32(math.NaN())
	return []float32{80, 81, inf, -80, -1e30, -inf, 0, nan}
}

func TestExpClampsItsArgumentAndKeepsNaN(t *testing.T) {
	forEachLevel(t, func(t *testing.T) {
		y := expExtremes()
		Exp(y, y)
		if y[1] != y[0] || y[2] != y[0] || y[4] != y[3] || y[5] != y[3] || y[6] != 1 || !math.IsNaN(float64(y[7])) {
			t.Errorf("Exp(%v) = %v", expExtremes(), y)
		}
	})
}

func TestLaneDotKeepsItsPrecisionOverThousandsOfRows(t *testing.T) {
	x := normals[float32](rand.New(rand.NewPCG(2, 0)), 5000*Lanes)
	want := make([]float64, Lanes)
	for i, v := range slices.Backward(widen(x)) {
		want[i%Lanes] += v * v
	}
	forEachLevel(t, func(t *testing.T) {
		got := LaneDot(x, x)
		checkClose(t, "sum of squares", got[:], want, 1e-13)
	})
}

func TestADivergedChainDoesNotSpoilItsNeighbours(t *testing.T) {
	const rows, bad = 3, 5
	o := NewOperator([]Block{{Out: span(0, rows), In: span(0, rows), Weights: slices.Repeat([]float64{1}, rows*rows)}})
	forEachLevel(t, func(t *testing.T) {
		x := slices.Repeat([]float32{1}, rows*Lanes)
		x[bad] = float32(math.NaN())
		o.Apply(x, x)
		CopyLanes(x, slices.Repeat([]float32{rows}, len(x)), [Lanes]bool{bad: true})
		if !slices.Equal(x, slices.Repeat([]float32{rows}, len(x))) {
			t.Errorf("after the bad lane was replaced, the rows are %v", x)
		}
	})
}

// span returns n row numbers, counting up from first.
func span(first, n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = first + i
	}
	return rows
}

func TestBlocksInPlaceSolveABidiagonalSystem(t *testing.T) {
	// x[i] - x[i-1] = 1 has the solution x[i] = i + 1. Each block is the inverse
	// of a diagonal block, acting on its own rows and on the last row solved.
	const rows = 3*PanelRows + 1
	var blocks []Block
	for first := 1; first < rows; first += PanelRows {
		b := Block{Out: span(first, PanelRows), In: span(first-1, PanelRows+1)}
		for _, out := range b.Out {
			for _, in := range b.In {
				b.Weights = append(b.Weights, float64(min(max(out-in+1, 0), 1)))
			}
		}
		blocks = append(blocks, b)
	}
	forEachLevel(t, func(t *testing.T) {
		x := slices.Repeat([]float32{1}, rows*Lanes)
		NewOperator(blocks).Apply(x, x)
		for i, v := range x {
			if v != float32(i/Lanes+1) {
				t.Fatalf("row %d is %v", i/Lanes, v)
			}
		}
	})
}

func TestAToeplitzMatrixIsStoredAsOnePanelWithoutItsZeros(t *testing.T) {
	const panels, taps = 5, 4
	b := Block{Out: span(0, panels*PanelRows), In: span(0, panels*PanelRows+taps-1)}
	b.Weights = slices.Repeat([]float64{1e-40}, len(b.Out)*len(b.In)) // denormal in float32
	for i := range b.Out {
		copy(b.Weights[i*len(b.In)+i:], []float64{1, 2, 3, 4})
	}
	o := NewOperator([]Block{b})
	const panelWeights = PanelRows * (PanelRows + taps - 1)
	if len(o.weights) != panelWeights || o.Flops() != 2*Lanes*panels*panelWeights {
		t.Errorf("%d weights and %d flops, want one panel of %d used %d times", len(o.weights), o.Flops(), panelWeights, panels)
	}
	if slices.ContainsFunc(o.weights, func(w float32) bool { return w != 0 && w < 1 }) {
		t.Error("a denormal weight was kept")
	}
}

func TestShapesThatDoNotFitPanicBeforeTheKernelRuns(t *testing.T) {
	one, two := make([]float32, Lanes), make([]float32, 2*Lanes)
	o := NewOperator([]Block{{Out: []int{1}, In: []int{1}, Weights: []float64{1}}})
	square := blas64.General{Rows: 2, Cols: 2, Stride: 2, Data: make([]float64, 4)}
	cut := blas64.General{Rows: 2, Cols: 2, Stride: 3, Data: square.Data}
	for name, call := range map[string]func(){
		"part of a row":     func() { Exp(one[:5], one[:5]) },
		"Mul":               func() { Mul(two, two, one) },
		"MulAdd":            func() { MulAdd(two, one, two) },
		"Combine":           func() { Combine(two, 1, two, 1, one) },
		"Contrast":          func() { Contrast(one, two, two) },
		"MulOneMinusSquare": func() { MulOneMinusSquare(two, two, one) },
		"KickRotate":        func() { KickRotate(two, two, one, two, 1, 1, 0) },
		"LaneDot":           func() { LaneDot(two, one) },
		"CopyLanes":         func() { CopyLanes(two, one, [Lanes]bool{}) },
		"short dst":         func() { o.Apply(one, two) },
		"short src":         func() { o.Apply(two, two[:2*Lanes-1]) },
		"negative row":      func() { NewOperator([]Block{{Out: []int{-1}}}) },
		"huge row":          func() { NewOperator([]Block{{In: []int{maxRow + 1}}}) },
		"too few weights":   func() { NewOperator([]Block{{Out: []int{0}, In: []int{0}}}) },
		"unlike matrices":   func() { MatMulAdd(square, 1, square, window(square, 0, 0, 1, 2)) },
		"cut matrix":        func() { MatMulAdd(square, 1, cut, square) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if message, _ := recover().(string); !strings.HasPrefix(message, "vec: ") {
					t.Error("the call was not refused")
				}
			}()
			call()
		})
	}
}
