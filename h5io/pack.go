package h5io

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Packed is a trace made ready for the file.
type Packed struct {
	// Bytes is all of it. Any Writer that this release creates with an equal layout can append a copy.
	Bytes []byte
}

// A probability is stored as a count of 1/certainty. That is a power of two, so it unpacks exactly, and a trace that
// is read and written again keeps its numbers.
const (
	certainty     = 1 << 15
	noProbability = math.MaxUint16
)

// In a Packed each column's row or chunk follows its length, a little-endian uint32.
const lengthBytes = 4

type packRoom struct{ row, packed []byte }

var packRooms = sync.Pool{New: func() any { return new(packRoom) }}

// Pack encodes a trace and compresses its large variables. Many goroutines may call it at once, and beside Append.
// The result shares no memory with t.
func (w *Writer) Pack(t *posterior.Trace) (*Packed, error) {
	if len(t.Properties) != w.properties || len(t.Extras) != w.extras {
		return nil, fmt.Errorf("%s: %v has %d properties and %d extras, but the layout has %d and %d",
			w.out.path, t.Place, len(t.Properties), len(t.Extras), w.properties, w.extras)
	}
	room := packRooms.Get().(*packRoom)
	defer packRooms.Put(room)
	packed := room.packed[:0]
	for i := range w.columns {
		c := &w.columns[i]
		room.row = resized(room.row, c.rowBytes())
		if err := c.encode(room.row, t); err != nil {
			return nil, fmt.Errorf("%s: %s of %v %w", w.out.path, c.Name, t.Place, err)
		}
		start := len(packed)
		packed = binary.LittleEndian.AppendUint32(packed, 0)
		if c.ownChunk {
			packed = netcdf.Compress(packed, room.row, c.Type.Size())
		} else {
			packed = append(packed, room.row...)
		}
		binary.LittleEndian.PutUint32(packed[start:], uint32(len(packed)-start-lengthBytes))
	}
	room.packed = packed
	return &Packed{Bytes: slices.Clone(packed)}, nil
}

// split returns each column's part, or false if the bytes were not packed for these columns.
func (p *Packed) split(columns []column) ([][]byte, bool) {
	parts, rest := make([][]byte, len(columns)), p.Bytes
	for i := range columns {
		if len(rest) < lengthBytes {
			return nil, false
		}
		length := int(binary.LittleEndian.Uint32(rest))
		rest = rest[lengthBytes:]
		if c := &columns[i]; length > len(rest) || c.ownChunk && length == 0 || !c.ownChunk && length != c.rowBytes() {
			return nil, false
		}
		parts[i], rest = rest[:length], rest[length:]
	}
	return parts, len(rest) == 0
}

// encode fills row with the column's values of a trace, as they are stored.
func (c *column) encode(row []byte, t *posterior.Trace) (err error) {
	field := c.field(t)
	if v := reflect.ValueOf(field); v.Kind() == reflect.Slice && v.Len() != c.rowSize {
		return fmt.Errorf("has %d values, but the layout has %d", v.Len(), c.rowSize)
	}
	switch field := field.(type) {
	case []float32: // most of a result, and faster so than by binary.Encode
		if c.Type == hdf5.Uint16 {
			return packMarginals(row, field, c.Dims[2].Size)
		}
		for i, x := range field {
			binary.LittleEndian.PutUint32(row[4*i:], math.Float32bits(x))
		}
	case *int:
		binary.LittleEndian.PutUint64(row, uint64(*field))
	default:
		_, err = binary.Encode(row, binary.LittleEndian, field)
	}
	return err
}

// decode puts a row that was read and unpacked into a trace that has room for it.
func (c *column) decode(t *posterior.Trace, row []float64) {
	switch field := c.field(t).(type) {
	case []float32:
		convert(field, row)
	case []float64:
		copy(field, row)
	case []int64:
		convertWhole(field, row)
	case []uint8:
		convertWhole(field, row)
	case *float64:
		*field = row[0]
	case *int:
		*field = int(whole(row[0]))
	case *int64:
		*field = int64(whole(row[0]))
	case *posterior.Status:
		if *field = posterior.Status(whole(row[0])); math.IsNaN(row[0]) {
			*field = posterior.Dead
		}
	}
}

// whole rounds what another program may have packed. A whole number that is missing is 0, which stands for none.
func whole(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return math.Round(value)
}

func convertWhole[T int64 | uint8](dst []T, values []float64) {
	for i, value := range values {
		dst[i] = T(whole(value))
	}
}

func convert[T float32 | uint8](dst []T, values []float64) {
	for i, value := range values {
		dst[i] = T(value)
	}
}

// packMarginals rounds each marginal's running sum and stores its steps. The sum is then right to half a count for any
// number of bins, each bin is right to one count, and an empty bin stays empty.
func packMarginals(row []byte, probabilities []float32, bins int) error {
	const (
		fraction = 24         // bits that the running sum keeps below a count
		mostBits = 0x3f802000 // 1.001 as a float32; as integers, negative numbers and NaN are greater still
	)
	clear(row)
	for ; len(probabilities) > 0; probabilities, row = probabilities[bins:], row[2*bins:] {
		first, end := 0, bins // most bins are empty, and lie at the ends
		for first < end && math.Float32bits(probabilities[first]) == 0 {
			first++
		}
		for first < end && math.Float32bits(probabilities[end-1]) == 0 {
			end--
		}
		carry, counts := int64(1)<<(fraction-1), row[2*first:2*end]
		for i, p := range probabilities[first:end] {
			count := uint16(noProbability)
			if math.Float32bits(p) <= mostBits || p == 0 {
				carry += int64(p * (certainty << fraction))
				count = uint16(carry >> fraction)
				carry &= 1<<fraction - 1
			} else if !math.IsNaN(float64(p)) {
				return fmt.Errorf("holds %g, which is not a probability", p)
			}
			binary.LittleEndian.PutUint16(counts[2*i:2*i+2:2*i+2], count)
		}
	}
	return nil
}
