package export

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/well"
)

// writeLAS writes the fields at one trace as logs in two-way time, or those of a VSP in depth.
func (e *export) writeLAS(w io.Writer) error {
	if e.stack != nil {
		return e.writeProfileLAS(w)
	}
	if err := cmp.Or(e.needTimeTraces("LAS"), e.needOneTrace("")); err != nil {
		return err
	}
	places, err := e.result.Places(e.first, 1)
	if err != nil {
		return err
	}
	logs := well.File{
		Well:   []well.Item{{Mnemonic: "WELL", Value: places[0].String(), Description: "Location of the trace"}},
		Other:  []string{e.origin(), "Result: " + filepath.Base(e.Input)},
		Curves: []well.Curve{{Mnemonic: "TIME", Unit: "ms", Description: "Two-way time", Values: e.layout.Vertical.Values}},
	}
	p := places[0]
	if p.Geographic {
		logs.Well = append(logs.Well, well.Item{Mnemonic: "LONG", Unit: "deg", Value: table.Format(p.X), Description: "CDP longitude"},
			well.Item{Mnemonic: "LATI", Unit: "deg", Value: table.Format(p.Y), Description: "CDP latitude"})
	} else if p.X != 0 || p.Y != 0 {
		logs.Well = append(logs.Well, well.Item{Mnemonic: "XCOORD", Unit: "m", Value: table.Format(p.X), Description: "CDP X"},
			well.Item{Mnemonic: "YCOORD", Unit: "m", Value: table.Format(p.Y), Description: "CDP Y"})
	}
	for i, number := range [...]int{p.CDP, p.Inline, p.Crossline} {
		if number != 0 {
			logs.Well = append(logs.Well, well.Item{Mnemonic: [...]string{"CDP", "INLINE", "CROSSLINE"}[i], Value: strconv.Itoa(number)})
		}
	}
	for _, f := range e.fields {
		values, err := f.printed(e.first, 1)
		if err != nil {
			return err
		}
		item := well.Item{Mnemonic: strings.ToUpper(f.Name), Unit: lasUnit(f.Unit), Description: f.Title}
		logs.Curves = append(logs.Curves, well.Curve{Item: item, Values: values})
	}
	return logs.WriteLAS(w)
}

// lasUnit does without brackets, which readers strip from the ends of a unit.
func lasUnit(unit string) string {
	return strings.Trim(strings.ReplaceAll(table.ShownUnit(unit), ")(", "*"), "()")
}

// printed reads traces, and gives what was stored in single precision no more digits than it has.
func (f *field) printed(first, count int) ([]float64, error) {
	values, err := f.read(first, count)
	if len(f.Dims) == 0 {
		return values, err // coordinates and counts need every digit
	}
	for i, value := range values {
		if float64(float32(value)) == value {
			values[i], _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', -1, 32), 64)
		}
	}
	return values, err
}

// writeCSV writes fields of one shape, with a row for each value and a column for each dimension and field.
func (e *export) writeCSV(w io.Writer) error {
	lead := e.fields[0]
	for _, f := range e.fields {
		if f.shape() != lead.shape() {
			return notice.WrongCallf("%s runs along %s and %s along %s, so they cannot share a table; export them one at a time",
				lead.Name, lead.shape(), f.Name, f.shape())
		}
	}
	columns, err := e.dimensionColumns(lead.Dims)
	if err != nil {
		return err
	}
	wavelet := e.wavelet(columns)
	if wavelet == nil && (e.WaveletFormat != "" || e.AngleDeg != nil) {
		return notice.WrongCallf("‹wavelet format›, ‹angle› and .wlt are for the one wavelet of a run; give ‹variable› wavelet alone, or write .csv without them")
	}
	if lead.read != nil {
		return e.writeTraceRows(w, columns)
	}
	if e.chosen {
		return notice.WrongCallf("%s belongs to the whole run, not to a trace; leave out ‹cdp›, ‹inline›, ‹crossline› and ‹trace›", lead.Name)
	}
	if wavelet != nil {
		return e.writeWavelet(w, wavelet)
	}
	for _, f := range e.fields {
		if len(f.Dims) != 1 || !isCoordinate(f.Name, f.Dims[0]) {
			columns = append(columns, table.Series{Name: f.Name, Numbers: f.Values, Texts: f.Text})
		}
	}
	return table.Write(w, columns...)
}

// isCoordinate says whether the named variable labels a dimension, as time does time and well_name does well.
func isCoordinate(name string, d posterior.Dim) bool { return name == d.Name || name == d.Name+"_name" }

// dimensionColumns labels every value of an array. A dimension with no coordinates is counted from 1.
func (e *export) dimensionColumns(dims []posterior.Dim) (columns []table.Series, err error) {
	for k, d := range dims {
		column := table.Series{Name: d.Name, Numbers: inputs.Span{Min: 1, Max: float64(d.Size), Step: 1}.Values()}
		for _, v := range e.result.Variables() {
			if !isCoordinate(v.Name, d) || !slices.Equal(v.Dims, dims[k:k+1]) {
				continue
			}
			f, err := e.stored(v.Name)
			if err != nil {
				return nil, err
			}
			column.Numbers, column.Texts = f.Values, f.Text
			if unit := table.ShownUnit(f.Unit); unit != "" {
				column.Name += "_" + strings.ReplaceAll(strings.ToLower(unit), "/", "_per_")
			}
		}
		inner, outer := posterior.Variable{Dims: dims[k+1:]}.Size(), posterior.Variable{Dims: dims[:k]}.Size()
		columns = append(columns, repeatedColumn(column, inner, outer))
		if e.stack != nil && d.Name == e.layout.Vertical.Name && e.fields[0].read != nil { // a layer's number alone does not place it
			top, err := e.stored("top")
			if err != nil {
				return nil, err
			}
			columns = append(columns, repeatedColumn(table.Series{Name: "top_m", Numbers: rounded(top.Values, 1, 4)}, inner, outer))
		}
	}
	return columns, nil
}

// repeatedColumn repeats each cell inner times, and then the whole outer times.
func repeatedColumn(s table.Series, inner, outer int) table.Series {
	return table.Series{Name: s.Name, Numbers: repeatedCells(s.Numbers, inner, outer), Texts: repeatedCells(s.Texts, inner, outer)}
}

func repeatedCells[T any](cells []T, inner, outer int) (repeated []T) {
	for range outer {
		for _, cell := range cells {
			for range inner {
				repeated = append(repeated, cell)
			}
		}
	}
	return repeated
}

// writeTraceRows writes fields that run along the traces, a block at a time. Rows of several traces give their locations.
func (e *export) writeTraceRows(w io.Writer, dimensions []table.Series) error {
	const blockRows = 4096
	rows, placed := e.fields[0].Size(), len(dimensions) == 0 || e.AllTraces
	if !placed {
		if err := e.needOneTrace(", or add ‹all traces›"); err != nil {
			return err
		}
	}
	if len(dimensions) > 0 {
		if err := e.noteStatuses(); err != nil {
			return err
		}
	}
	bar := e.record.Count("traces", e.count)
	defer bar.Close()
	var text bytes.Buffer
	names, _ := e.layout.Attributes["sounding_name"].(string)
	stations := strings.Split(names, "\n")
	return e.eachBlock(max(1, blockRows/max(1, rows)), func(first int, places []gather.Place) error {
		var columns, named []table.Series
		if placed {
			columns = placeSeries(first, places, rows)
			if names != "" && len(stations) == e.result.Len() { // last, so that the other columns keep their positions
				named = []table.Series{{Name: "station", Texts: repeatedCells(stations[first:][:len(places)], rows, 1)}}
			}
		}
		for _, d := range dimensions {
			columns = append(columns, repeatedColumn(d, 1, len(places)))
		}
		for _, f := range e.fields {
			values, err := f.printed(first, len(places))
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(columns, func(s table.Series) bool { return s.Name == f.Name }) {
				columns = append(append(columns, f.binColumns(len(places))...), table.Series{Name: f.Name, Numbers: values})
			}
		}
		text.Reset()
		if err := table.Write(&text, append(columns, named...)...); err != nil {
			return fmt.Errorf("%s: %w", e.Input, err)
		}
		if first > e.first {
			text.Next(bytes.IndexByte(text.Bytes(), '\n') + 1) // the header row is written once
		}
		bar.Add(len(places))
		_, err := text.WriteTo(w)
		return err
	})
}

// placeSeries gives each trace's location in as many rows as the trace fills.
func placeSeries(first int, places []gather.Place, rows int) []table.Series {
	columns := []table.Series{{Name: "trace"}, {Name: "cdp"}, {Name: "inline"}, {Name: "crossline"}, {Name: "cdp_x"}, {Name: "cdp_y"}}
	for i, p := range places {
		for k, value := range [...]float64{float64(first + i + 1), float64(p.CDP), float64(p.Inline), float64(p.Crossline), p.X, p.Y} {
			columns[k].Numbers = append(columns[k].Numbers, slices.Repeat([]float64{value}, rows)...)
		}
	}
	return columns
}

// binColumns gives the ends of a marginal's bins. Other fields have none.
func (f *field) binColumns(traces int) []table.Series {
	if f.edges == nil {
		return nil
	}
	property, bins := strings.TrimSuffix(f.Name, "_marginal"), f.Dims[1].Size
	var from, to []float64
	for edges := range slices.Chunk(f.edges, bins+1) {
		from, to = append(from, edges[:bins]...), append(to, edges[1:]...)
	}
	return []table.Series{{Name: property + "_from", Numbers: slices.Repeat(from, traces)}, {Name: property + "_to", Numbers: slices.Repeat(to, traces)}}
}
