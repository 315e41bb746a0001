package table

import (
	"cmp"
	"slices"

	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Stack sets tables that stand side by side one under another. Each block lists its own columns, in the same order, and
// all have the shared ones. Labels, which may be nil, name the blocks in a new column. Call it before any column is read.
func (t *Table) Stack(shared []int, blocks [][]int, label string, labels []string) error {
	var rows []row
	for k, block := range blocks {
		for i, column := range block {
			first, own := t.Headings[blocks[0][i]].Unit, t.Headings[column].Unit
			if own != "" && own != first && !units.Same(own, first) {
				return textfile.Errorf(t.Path, t.headerLine, "tables stand side by side, and the unit of column %d is not that of column %d; give both the same", column+1, blocks[0][i]+1)
			}
		}
		columns := slices.Concat(shared, block)
		for _, r := range t.rows {
			if !slices.ContainsFunc(block, func(column int) bool { return r.cell(column) != "" }) {
				continue // this table is the shorter
			}
			stacked := row{line: r.line}
			for _, column := range columns {
				stacked.cells = append(stacked.cells, r.cell(column))
			}
			if labels != nil {
				stacked.cells = append(stacked.cells, labels[k])
			}
			rows = append(rows, stacked)
		}
	}
	if rows == nil {
		return textfile.Errorf(t.Path, t.headerLine, "the tables that stand side by side are all empty; check that the file is whole")
	}
	var headings []Heading
	for _, column := range slices.Concat(shared, blocks[0]) {
		headings = append(headings, t.Headings[column])
	}
	if labels != nil {
		headings = append(headings, heading(label))
	}
	t.Headings, t.rows, t.uses, t.remarks = headings, rows, nil, 0
	return nil
}

// ReadAcross puts the rows that Stack has made in the order of the file's lines, and from left to right within each.
func (t *Table) ReadAcross() {
	slices.SortStableFunc(t.rows, func(a, b row) int { return cmp.Compare(a.line, b.line) })
}

// Titles returns the cells of the line just above the header if it has so many, and otherwise nil. It counts as used.
func (t *Table) Titles(count int, role string) []string {
	for _, h := range t.header {
		cells, _ := cut(h.Text, t.separator)
		cells = slices.DeleteFunc(regroup(h.Text, cells, t.separator, count), func(cell string) bool { return cell == "" })
		if h.Line == t.headerLine-1 && h.Standing == NotUnderstood && len(cells) == count {
			t.UseLine(h.Line, role)
			return cells
		}
	}
	return nil
}
