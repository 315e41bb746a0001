package vec

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// PanelRows is the number of output rows whose sums fit in registers at once.
const PanelRows = 12

const (
	floatBytes = 4
	rowBytes   = Lanes * floatBytes
	maxRow     = math.MaxUint32 / rowBytes // a row's byte offset must fit 32 bits

	// panelHeader is the number of words before a panel's offsets in a program.
	panelHeader = 3

	// smallestNormal is the least float32 that is not denormal. Denormal
	// operands slow many processors a hundredfold.
	smallestNormal = 0x1p-126
)

// Block is a dense piece of a sparse matrix.
type Block struct {
	Out, In []int     // row numbers, in any order
	Weights []float64 // len(Out) x len(In), row-major
}

// Rows lists the row numbers first to end-1.
func Rows(first, end int) []int {
	numbers := make([]int, end-first)
	for i := range numbers {
		numbers[i] = first + i
	}
	return numbers
}

// Operator is a block-sparse matrix W that acts on rows, on every lane alike.
// It is immutable, so goroutines may share it.
type Operator struct {
	// program lists the panels in order. Each is: its number of outputs, its
	// number of inputs, the index of its first weight, the byte offset of each
	// input row, and the byte offset of each output row.
	program []uint32
	// weights holds, for each distinct panel and each of its inputs in turn,
	// the weights of all outputs, padded with zero to whole pairs.
	weights []float32

	dstRows, srcRows int // rows that dst and src must have
	flops            int
}

// NewOperator cuts the blocks into panels of up to PanelRows outputs. It
// rounds weights to float32, flushes denormal ones to zero, drops from each
// panel the inputs whose weights are all zero, and stores panels of equal
// weights once, so that a Toeplitz matrix stays in the cache.
func NewOperator(blocks []Block) *Operator {
	o := &Operator{}
	stored := map[string]int{}
	for _, b := range blocks {
		if len(b.Weights) != len(b.Out)*len(b.In) {
			panic(fmt.Sprintf("vec: a block of %d x %d has %d weights", len(b.Out), len(b.In), len(b.Weights)))
		}
		o.dstRows = max(o.dstRows, rowsNeeded(b.Out))
		o.srcRows = max(o.srcRows, rowsNeeded(b.In))
		for first := 0; first < len(b.Out); first += PanelRows {
			out := b.Out[first:min(first+PanelRows, len(b.Out))]
			in, weights := packPanel(len(out), b.In, b.Weights[first*len(b.In):])
			o.program = append(o.program, uint32(len(out)), uint32(len(in)), uint32(o.store(weights, stored)))
			for _, row := range slices.Concat(in, out) {
				o.program = append(o.program, uint32(row)*rowBytes)
			}
			o.flops += 2 * Lanes * len(out) * len(in)
		}
	}
	return o
}

func rowsNeeded(rows []int) int {
	n := 0
	for _, row := range rows {
		if row < 0 || row > maxRow {
			panic(fmt.Sprintf("vec: row number %d is outside 0 to %d", row, maxRow))
		}
		n = max(n, row+1)
	}
	return n
}

// paddedRows rounds a panel's outputs up to whole pairs.
func paddedRows(outputs int) int { return outputs + outputs%2 }

// packPanel transposes the first outputs rows of weights, and returns the
// inputs that have any effect with their weights.
func packPanel(outputs int, in []int, weights []float64) (kept []int, packed []float32) {
	kept = make([]int, 0, len(in))
	packed = make([]float32, 0, len(in)*paddedRows(outputs))
	for k, row := range in {
		var column [PanelRows]float32
		used := false
		for i := range outputs {
			if w := weights[i*len(in)+k]; math.Abs(w) >= smallestNormal || math.IsNaN(w) {
				column[i], used = float32(w), true
			}
		}
		if used {
			kept = append(kept, row)
			packed = append(packed, column[:paddedRows(outputs)]...)
		}
	}
	return kept, packed
}

// store returns the index of weights in o.weights, appending them if they are new.
func (o *Operator) store(weights []float32, stored map[string]int) int {
	key := make([]byte, 0, floatBytes*len(weights))
	for _, w := range weights {
		key = binary.LittleEndian.AppendUint32(key, math.Float32bits(w))
	}
	index, ok := stored[string(key)]
	if !ok {
		index = len(o.weights)
		stored[string(key)] = index
		o.weights = append(o.weights, weights...)
	}
	return index
}

// Apply sets dst[Out] = W src[In] for each block in order, and leaves rows
// that no block names untouched.
//
// dst may be src. A block of at most PanelRows outputs reads all its inputs
// before it writes, and later blocks see what it wrote, so a list of such
// blocks can solve a banded triangular system.
func (o *Operator) Apply(dst, src []float32) {
	if len(dst)/Lanes < o.dstRows || len(src)/Lanes < o.srcRows {
		panic(fmt.Sprintf("vec: the operator maps %d rows to %d, but was given %d and %d",
			o.srcRows, o.dstRows, len(src)/Lanes, len(dst)/Lanes))
	}
	active.panels(dst, src, o.program, o.weights)
}

// Flops returns the floating-point operations of one Apply, over all lanes:
// a multiplication and an addition for each weight that was kept.
func (o *Operator) Flops() int { return o.flops }
