package survey

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// catalogueVersion is part of a catalogue's name. Raise it when the format changes, or what a scan concludes.
const catalogueVersion = 3

// CatalogueEnding ends the name of a catalogue.
const CatalogueEnding = ".catalogue"

// catalogue is a file of what a whole scan found. It is only a cache: one that is lost or stale is made again.
//
// It holds the length of its findings, the findings, and a row for each gather: the place, and the first trace in each
// file. Numbers take 8 bytes, little-endian. The findings and each row end with a CRC-32.
type catalogue struct {
	findings
	file     *os.File
	rowsAt   int64
	rowBytes int
	block    []byte // some rows, from blockRow on
	blockRow int
}

type findings struct {
	InStep      bool // if not, there are no rows, and each run must scan for itself
	Count, Fold int
	Axis        gather.Axis
	Notices     notice.List
	Files       []fileFindings
}

type fileFindings struct {
	ID                File
	Traces, Auxiliary int
	Group             Grouping
	Lines             *[2]segy.Position
	Coordinates       coordinates
	Offsets, CDPs     Range
	Distinct          map[float64]bool
}

const (
	placeNumbers = 5
	checkBytes   = 4
)

var errDamagedCatalogue = errors.New("is damaged; delete it and run again")

func withCheck(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func passesCheck(data []byte) bool {
	n := len(data) - checkBytes
	return n >= 0 && crc32.ChecksumIEEE(data[:n]) == binary.LittleEndian.Uint32(data[n:])
}

// cataloguePath names the catalogue after all that it depends on, so that a changed file or option finds none.
func (s *Survey) cataloguePath(o Options) string {
	options, _ := json.Marshal(o.Segy) // segy has refused the numbers that JSON cannot hold
	text := fmt.Appendln(options, catalogueVersion, o.Segy.ByteOrder, o.Group, o.Holds)
	for _, f := range s.files {
		text = fmt.Appendln(text, f.Input, f.fingerprint, f.stat.ModTime().UnixNano())
	}
	name := []rune(strings.TrimSuffix(filepath.Base(s.name()), filepath.Ext(s.name())))
	return atomicfile.In(o.Share.Folder, string(name[:min(len(name), 40)])+"."+shortDigest(text)+CatalogueEnding)
}

func (s *Survey) findings() findings {
	found := findings{InStep: s.index == nil, Count: s.count, Fold: s.fold, Axis: s.axis, Notices: s.notices}
	for _, f := range s.files {
		own := fileFindings{ID: f.id, Traces: f.scan.traces, Auxiliary: f.scan.auxiliary, Group: f.group, Coordinates: f.coordinates,
			Offsets: f.scan.offsets.Range, CDPs: f.scan.groups[ByCDP].keys[0].Range, Distinct: f.scan.distinct}
		if f.lines != nil {
			own.Lines = &f.lines.at
		}
		found.Files = append(found.Files, own)
	}
	return found
}

// restore gives a survey whose files are open all that reading its gathers needs.
func (s *Survey) restore(c *catalogue) {
	s.count, s.fold, s.axis, s.notices = c.Count, c.Fold, c.Axis, c.Notices
	for i, f := range s.files {
		own := c.Files[i]
		f.startRuns()
		f.id, f.group, f.coordinates, f.runs = own.ID, own.Group, own.Coordinates, f.scan.groups[own.Group]
		f.scan.traces, f.scan.offsets, f.scan.distinct = own.Traces, extent{own.Offsets, true}, own.Distinct
		f.scan.auxiliary = own.Auxiliary
		f.scan.groups[ByCDP].keys[0] = extent{own.CDPs, true}
		if own.Lines != nil {
			f.lines = &runs{group: ByLine, at: *own.Lines}
		}
		if f.group == ByLine {
			f.runs = f.lines
		}
	}
	s.useCatalogue(c)
}

func (s *Survey) useCatalogue(c *catalogue) {
	s.catalogue = c
	for i, f := range s.files {
		f.firstTrace = func(gather int) (int, error) {
			row, err := c.row(gather)
			if err != nil {
				return 0, err
			}
			return int(numberIn(row, placeNumbers+i)), nil
		}
	}
}

func (s *Survey) writeCatalogue(ctx context.Context, path string) error {
	var head bytes.Buffer
	if err := gob.NewEncoder(&head).Encode(s.findings()); err != nil {
		return err
	}
	return atomicfile.Write(path, true, func(out io.Writer) error { // which reports a failure to write at its end
		_, _ = out.Write(binary.LittleEndian.AppendUint64(nil, uint64(head.Len()+checkBytes)))
		_, _ = out.Write(withCheck(head.Bytes()))
		for i := 0; i < s.count && s.index == nil; i++ {
			var firsts []byte
			p, err := s.visit(i, func(file int, t *segy.Trace, _ *segy.Header) {
				if 8*file == len(firsts) {
					firsts = binary.LittleEndian.AppendUint64(firsts, uint64(t.Index))
				}
			})
			if err := errors.Join(err, ctx.Err()); err != nil {
				return err
			}
			row, _ := binary.Append(nil, binary.LittleEndian, []uint64{
				uint64(p.CDP), uint64(p.Inline), uint64(p.Crossline), math.Float64bits(p.X), math.Float64bits(p.Y)})
			_, _ = out.Write(withCheck(append(row, firsts...)))
		}
		return nil
	})
}

func readCatalogue(path string, files int) (*catalogue, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	c := &catalogue{file: file, rowBytes: 8*(placeNumbers+files) + checkBytes}
	if err := c.readFindings(files); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return c, nil
}

func (c *catalogue) readFindings(files int) error {
	var length int64
	info, err := c.file.Stat()
	if err != nil || binary.Read(c.file, binary.LittleEndian, &length) != nil || length < 0 || length > min(info.Size(), 1<<28) {
		return errDamagedCatalogue
	}
	head := make([]byte, length)
	if _, err := io.ReadFull(c.file, head); err != nil || !passesCheck(head) || gob.NewDecoder(bytes.NewReader(head)).Decode(&c.findings) != nil {
		return errDamagedCatalogue
	}
	if c.rowsAt = 8 + length; len(c.Files) != files || c.InStep && info.Size() != c.rowsAt+int64(c.Count)*int64(c.rowBytes) {
		return errDamagedCatalogue
	}
	return nil
}

func (c *catalogue) row(i int) ([]byte, error) {
	const blockRows = 64
	if i < c.blockRow || (i-c.blockRow)*c.rowBytes >= len(c.block) {
		first := i - i%blockRows
		block := make([]byte, min(blockRows, c.Count-first)*c.rowBytes)
		if _, err := c.file.ReadAt(block, c.rowsAt+int64(first)*int64(c.rowBytes)); err != nil {
			return nil, fmt.Errorf("%s: %w", c.file.Name(), errDamagedCatalogue)
		}
		c.block, c.blockRow = block, first
	}
	row := c.block[(i-c.blockRow)*c.rowBytes:][:c.rowBytes]
	if !passesCheck(row) {
		return nil, fmt.Errorf("%s: %w", c.file.Name(), errDamagedCatalogue)
	}
	return row, nil
}

func numberIn(row []byte, n int) uint64 { return binary.LittleEndian.Uint64(row[8*n:]) }

func (c *catalogue) place(i int) (gather.Place, error) {
	row, err := c.row(i)
	if err != nil {
		return gather.Place{}, err
	}
	return gather.Place{CDP: int(numberIn(row, 0)), Inline: int(numberIn(row, 1)), Crossline: int(numberIn(row, 2)),
		X: math.Float64frombits(numberIn(row, 3)), Y: math.Float64frombits(numberIn(row, 4))}, nil
}
