package netcdf

import "github.com/seisbayes/seisbayes/h5io/internal/hdf5"

// Stream fills a variable row by row, from one goroutine. Each full chunk is compressed in the background while the
// next is gathered, so a stream holds at most two chunks however long the variable is.
type Stream struct {
	dataset   *hdf5.Dataset
	size      int // bytes in a number
	chunkRows int
	rows      int // rows taken so far

	gathered, spare []byte
	compressed      chan []byte // gives the chunk that starts at pendingRow; nil if there is none
	pendingRow      int
}

// AppendChunk writes the next chunk, which Compress has made. A stream takes either chunks or rows, never both.
func (s *Stream) AppendChunk(chunk []byte) error {
	s.rows += s.chunkRows
	return s.dataset.WriteChunk(s.rows-s.chunkRows, chunk)
}

// AppendRow takes the next row as little-endian numbers. With the variable's last row, all is written.
func (s *Stream) AppendRow(row []byte) error {
	if s.gathered == nil {
		s.gathered = make([]byte, s.chunkRows*len(row))
	}
	within := s.rows % s.chunkRows
	copy(s.gathered[within*len(row):], row)
	s.rows++
	last := s.rows == s.dataset.Shape[0]
	if within+1 < s.chunkRows && !last {
		return nil
	}
	if err := s.writePending(); err != nil {
		return err
	}
	chunk, compressed := s.gathered, make(chan []byte, 1)
	clear(chunk[(within+1)*len(row):]) // the last chunk is stored at full size too
	go func() { compressed <- Compress(nil, chunk, s.size) }()
	s.gathered, s.spare = s.spare, chunk
	s.compressed, s.pendingRow = compressed, s.rows-1-within
	if last {
		return s.writePending()
	}
	return nil
}

func (s *Stream) writePending() error {
	if s.compressed == nil {
		return nil
	}
	chunk := <-s.compressed
	s.compressed = nil
	return s.dataset.WriteChunk(s.pendingRow, chunk)
}
