package segy

import (
	"errors"
	"io"
	"slices"
)

const (
	mostReadAhead = 128 << 10 // small enough to stay in the processor's cache while it is decoded
	streamPreview = 8 << 20   // how much of a stream is looked at to find its layout
)

var errOnePass = errors.New("is a pipe, which can be read only once and in order; save it to a file first")

// source is a window onto a file or a stream.
type source struct {
	file   io.ReaderAt               // nil for a stream
	stream io.Reader                 // stands at base+len(window)
	again  func() (io.Reader, error) // starts the stream afresh; nil for a pipe
	window []byte
	base   int64
	ahead  int
}

// bytes returns n bytes from position at, counted from 0, or fewer at the end. They are valid until the next call.
func (s *source) bytes(at int64, n int) ([]byte, error) {
	end := s.base + int64(len(s.window))
	if at >= s.base && at+int64(n) <= end {
		return s.window[at-s.base:][:n], nil
	}
	kept := 0
	if at >= s.base && at <= end {
		// Reading ahead grows while reads follow one another, so that scattered traces cost only their own bytes.
		s.ahead = min(2*s.ahead+n, mostReadAhead)
		kept = copy(s.window, s.window[at-s.base:])
	} else {
		s.ahead = 0
		if err := s.moveStream(end, at); err != nil {
			return nil, err
		}
	}
	want := n + s.ahead
	s.window, s.base = slices.Grow(s.window[:kept], want-kept)[:want], at
	got, err := s.fill(s.window[kept:], at+int64(kept))
	s.window = s.window[:kept+got]
	if err != nil && !ended(err) {
		return nil, err
	}
	return s.window[:min(n, len(s.window))], nil
}

func ended(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

func (s *source) fill(dst []byte, at int64) (int, error) {
	if s.file != nil {
		return s.file.ReadAt(dst, at)
	}
	return io.ReadFull(s.stream, dst)
}

func (s *source) moveStream(from, to int64) (err error) {
	if s.file != nil {
		return nil
	}
	if to < from {
		if s.again == nil {
			return errOnePass
		}
		if s.stream, err = s.again(); err != nil {
			return err
		}
		from = 0
	}
	if _, err = io.CopyN(io.Discard, s.stream, to-from); ended(err) {
		return nil
	}
	return err
}

// unzipped notes that a gzip stream stopped early, which its reader reports much as a plain end.
type unzipped struct {
	io.Reader
	cut *bool
}

func (u unzipped) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		*u.cut, err = true, io.EOF
	}
	return n, err
}
