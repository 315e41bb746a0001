package table

import "slices"

// Written returns the numbers in the column with this index as they stand, for a reader that tells nulls by its own
// rules. An empty cell is NaN.
func (t *Table) Written(column int) ([]float64, error) { return t.parseColumn(column) }

// IsNull reports a number that the file's header gives for "no value".
func (t *Table) IsNull(value float64) bool { return slices.Contains(t.nulls, value) }
