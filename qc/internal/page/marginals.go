package page

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"math"
	"strconv"

	"github.com/klauspost/compress/zlib"
)

// Marginals holds the traces that marginals.js draws. Each is compressed on its own, and unpacked when it is clicked.
type Marginals struct {
	Noun       string         `json:"noun"` // for a trace
	Note       string         `json:"note"`
	Vertical   Axis           `json:"vertical"`
	Properties []Axis         `json:"properties"`
	Colours    []string       `json:"colours"` // of each of the Shades
	Rows       []byte         `json:"rows"`    // a packed Rows
	Traces     map[int][]byte `json:"traces"`  // each a packed Trace, by its index in the result

	packer *zlib.Writer
}

// Axis is an axis of the marginals' plots.
type Axis struct {
	Label   string  `json:"label"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Log     bool    `json:"log"`     // Min and Max are common logarithms
	Centred bool    `json:"centred"` // each row is drawn less its mean
}

// Rows is what all traces share.
type Rows struct {
	Names  []string    `json:"names"`
	Layers bool        `json:"layers"` // a value holds through its row, so curves are steps
	Edges  [][]Numbers `json:"edges"`  // of the bins, by property and row
}

// Trace is the posterior at one location.
type Trace struct {
	Name   string  `json:"name"`
	Facts  string  `json:"facts"`
	Bases  Numbers `json:"bases"` // of all rows but the last, on the vertical axis; if empty, the rows are of one height
	Tracks []Track `json:"tracks"`
}

// Track is one property of a trace, with a value for each row.
type Track struct {
	Mean   Numbers  `json:"mean"`
	P10    Numbers  `json:"p10"`
	P90    Numbers  `json:"p90"`
	Prior  Numbers  `json:"prior"`
	Shades []string `json:"shades"` // as Shade gives them
}

// Numbers are stored to some significant digits, with null for one that is not finite.
type Numbers struct {
	Values []float64
	Digits int
}

// MarshalJSON writes an array.
func (n Numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, v := range n.Values {
		if i > 0 {
			text = append(text, ',')
		}
		if math.IsNaN(v) || math.IsInf(v, 0) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, v, 'g', n.Digits, 64)
		}
	}
	return append(text, ']'), nil
}

// Shades is the number of steps in which a probability is stored.
const Shades = 16

// Shade returns a hexadecimal digit for each bin, from 0 for no probability to f for the greatest of them. The zeros at
// the end are left off.
func Shade(marginal []float64) string {
	peak := 0.0
	for _, p := range marginal {
		if p > peak {
			peak = p
		}
	}
	digits := bytes.Repeat([]byte{'0'}, len(marginal))
	for bin, p := range marginal {
		if share := p / peak; share > 0 {
			digits[bin] = "0123456789abcdef"[int(share*(Shades-1)+0.5)]
		}
	}
	return string(bytes.TrimRight(digits, "0"))
}

// Pack compresses a Rows or a Trace, and returns the bytes that it will take in the page too.
func (m *Marginals) Pack(value any) (packed []byte, size int) {
	var out bytes.Buffer
	if m.packer == nil {
		m.packer = zlib.NewWriter(&out)
	}
	m.packer.Reset(&out)
	_ = json.NewEncoder(m.packer).Encode(value) // JSON holds any text and any Numbers
	_ = m.packer.Close()                        // and a buffer takes everything
	const key = len(`"1234567890":"",`)
	return bytes.Clone(out.Bytes()), key + base64.StdEncoding.EncodedLen(out.Len())
}
