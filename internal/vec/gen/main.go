// Command gen writes the assembly kernels of package vec. It is a module of
// its own, to keep avo out of the product's requirements.
//
// Each kernel is written once and emitted for every instruction set. Every
// element meets the same operations in the same order at either width, so
// that results do not depend on which vector unit ran them.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	lanes    = 8
	rowBytes = 4 * lanes
)

// isa is an instruction set.
type isa struct {
	suffix string // of the kernels' names
	bytes  int    // in a vector register
}

var (
	avx2   = isa{"AVX2", 32}
	avx512 = isa{"AVX512", 64}
)

func main() {
	ConstraintExpr("!purego")
	for _, s := range []isa{avx2, avx512} {
		s.panels()
		s.exp()
		s.arithmetic()
		s.kickRotate()
		s.elastic()
		s.mix()
		s.extent()
		s.spin()
		s.copyLanes()
		s.laneDot()
		s.tile()
	}
	Generate()
}

// begin starts the kernel of the given name and Go signature.
func (s isa) begin(name, signature string) {
	TEXT(name+s.suffix, NOSPLIT, "func"+signature)
	Pragma("noescape")
}

// end returns to Go, whose SSE code would stall on dirty upper halves.
func end() {
	VZEROUPPER()
	RET()
}

// vector returns a new register of the full width.
func (s isa) vector() VecVirtual {
	if s == avx512 {
		return ZMM()
	}
	return YMM()
}

// zeros returns n new registers, cleared.
func (s isa) zeros(n int) []VecVirtual {
	vectors := make([]VecVirtual, n)
	for i := range vectors {
		vectors[i] = s.vector()
		VXORPS(vectors[i], vectors[i], vectors[i])
	}
	return vectors
}

// splat returns a register with the 32 bits at m in every element.
func (s isa) splat(m Mem) VecVirtual {
	v := s.vector()
	VBROADCASTSS(m, v)
	return v
}

// base loads the address of a slice parameter's first element.
func base(slice string) Register { return Load(Param(slice).Base(), GP64()) }

// address returns where a scalar parameter or result lies in the frame.
func address(c gotypes.Component) Mem {
	b, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return b.Addr
}

var tables = map[string]Mem{}

// table returns read-only 32-bit data, which kernels share by name.
func table(name string, values ...uint32) Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = GLOBL(name, RODATA|NOPTR)
		for i, v := range values {
			DATA(4*i, U32(v))
		}
	}
	return tables[name]
}

// constant returns a register with x in every element.
func (s isa) constant(name string, x float32) VecVirtual {
	return s.splat(table(name, math.Float32bits(x)))
}

// spin does twelve independent multiply-adds in each round, on registers alone: all that a processor can.
func (s isa) spin() {
	s.begin("spin", "(rounds int)")
	rounds, sums := Load(Param("rounds"), GP64()), s.zeros(13)
	Label("round")
	for _, sum := range sums[1:] {
		VFMADD231PS(sums[0], sums[0], sum)
	}
	SUBQ(U8(1), rounds)
	JNE(LabelRef("round"))
	end()
}
