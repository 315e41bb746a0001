package mrf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
)

// Label tells one realization's record from those of other runs, and from the rest of its own.
type Label struct{ Seed, Index uint64 }

// fields lists what a record holds, in order.
func (r *Realization) fields(label *Label) []any {
	fields := []any{label, &r.Energy, &r.Sweeps, &r.Updates, r.Cooling}
	for _, levels := range slices.Concat(r.Levels, r.Best) {
		fields = append(fields, levels)
	}
	return fields
}

// Record returns the realization exactly, compressed and with a checksum.
func (r *Realization) Record(label Label) []byte {
	var plain []byte
	for _, field := range r.fields(&label) {
		plain, _ = binary.Append(plain, binary.LittleEndian, field) // every field has a fixed size
	}
	var record bytes.Buffer
	w, _ := gzip.NewWriterLevel(&record, gzip.StatelessCompression) // the other levels take a megabyte of tables
	_, _ = w.Write(plain)                                           // memory takes all that is written
	_ = w.Close()
	return record.Bytes()
}

// Restore is the inverse of Record, for a realization of this section with the given label.
func (s *Section) Restore(record []byte, want Label) (*Realization, error) {
	r := &Realization{Cooling: make([][Checkpoints]float64, len(s.traces))}
	for _, trace := range s.traces {
		r.Levels, r.Best = append(r.Levels, make([]uint8, len(trace.Data))), append(r.Best, make([]uint8, len(trace.Data)))
	}
	var label Label
	from, err := gzip.NewReader(bytes.NewReader(record))
	for _, field := range r.fields(&label) {
		if err == nil {
			err = binary.Read(from, binary.LittleEndian, field)
		}
	}
	if err != nil {
		return nil, err
	}
	more, err := io.Copy(io.Discard, io.LimitReader(from, 1)) // the checksum is tested at the end
	if err == nil && (more > 0 || label != want || int(slices.Max(slices.Concat(slices.Concat(r.Levels, r.Best)...))) >= len(s.values)) {
		err = errors.New("it is not one of this section")
	}
	return r, err
}
