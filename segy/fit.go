package segy

import (
	"encoding/binary"
	"io"
	"sort"
)

// shape is one way in which a file's bytes might divide into traces.
type shape struct {
	kind    Kind
	order   binary.ByteOrder
	format  Format
	start   int64 // bytes before the first trace
	end     int64 // bytes before the trailer; -1 for a stream
	extra   int
	samples int
	varying bool
	from    string // where the count of samples comes from

	// The positions of the count of samples and of the interval in a trace header.
	countAt, intervalAt Position

	support support
	traces  int   // whole ones
	whole   int64 // where they end
}

// support ranks how well a file bears a shape out.
type support int

const (
	refuted     support = iota // text stands where the first trace header should
	unsupported                // neither the size nor the headers agree
	sizeOnly                   // the size agrees, but the headers do not look alike
	headersOnly                // the headers look alike, but the file is cut or its size unknown
	mostHeaders                // the size agrees, and most headers look alike
	walked                     // following each header's own count ends where the file does
	complete                   // the size agrees, and so does every header tried
)

func (s *shape) headerBytes() int { return (1 + s.extra) * headerBytes }

func (s *shape) traceBytes() int64 { return int64(s.headerBytes() + s.samples*s.format.Bytes()) }

// extension returns a trace's header extension 1, or nil where the extra header is something else.
func extension(header []byte) []byte {
	if len(header) < 2*headerBytes {
		return nil
	}
	if name := string(header[472:480]); name != "SEG00001" && name != "\xe2\xc5\xc7\xf0\xf0\xf0\xf0\xf1" {
		return nil
	}
	return header[headerBytes : 2*headerBytes]
}

// stated returns the count of samples that a trace's headers give, which is 0 for none.
func (s *shape) stated(header []byte) int {
	if ext := extension(header); ext != nil && s.order.Uint32(ext[136:]) != 0 {
		return int(min(s.order.Uint32(ext[136:]), MaxSamples+1))
	}
	return int(max(0, min(s.countAt.read(header, s.order), MaxSamples+1)))
}

// lengths returns the bytes of header and the count of samples of the trace that starts with header.
func (s *shape) lengths(header []byte) (headers, samples int) {
	headers, samples = s.headerBytes(), s.samples
	if !s.varying {
		return headers, samples
	}
	if count := s.stated(header); count > 0 {
		samples = count
	}
	if ext := extension(header); ext != nil {
		if blocks := int(s.order.Uint16(ext[156:])); blocks > 0 && blocks < s.extra {
			headers = (1 + blocks) * headerBytes
		}
	}
	return headers, samples
}

// alike says whether other looks like a trace header of the same file as first.
func (s *shape) alike(first, other []byte) bool {
	if len(other) < headerBytes {
		return false
	}
	count, interval := s.stated(first), s.intervalAt.read(first, s.order)
	if count != 0 || interval != 0 {
		return count != 0 && count == s.stated(other) || interval != 0 && interval == s.intervalAt.read(other, s.order)
	}
	same := 0
	for i, b := range first[:headerBytes] {
		if b == other[i] {
			same++
		}
	}
	return same >= headerBytes*3/4
}

// probe reads here and there in a file, or in the start of a stream, to try shapes.
type probe struct {
	file io.ReaderAt
	seen int64 // how many bytes can be read
	size int64 // -1 for a stream
	err  error // the first failure to read
}

// read returns n bytes from position at, or fewer at the end.
func (p *probe) read(at int64, n int) []byte {
	if at < 0 || at >= p.seen {
		return nil
	}
	b := make([]byte, min(int64(n), p.seen-at))
	got, err := p.file.ReadAt(b, at)
	if err != nil && !ended(err) && p.err == nil {
		p.err = err
	}
	return b[:got]
}

func (p *probe) reach(s *shape) int64 {
	if s.end < 0 {
		return p.seen
	}
	return s.end
}

// header returns the headers of trace i of a shape whose traces have one length.
func (p *probe) header(s *shape, i int) []byte {
	return p.read(s.start+int64(i)*s.traceBytes(), min(s.headerBytes(), 2*headerBytes))
}

// tryFixed ranks a shape whose traces have one length, by the file's size and a few headers spread through it.
func (p *probe) tryFixed(s shape) shape {
	first, room := p.header(&s, 0), p.reach(&s)-s.start
	if room < 0 || startsAsText(first) {
		return s
	}
	s.traces = int(room / s.traceBytes())
	s.whole = s.start + int64(s.traces)*s.traceBytes()
	last := int((room - headerBytes) / s.traceBytes())
	tried, alike, sameCount, before := 0, 0, true, 0
	for _, i := range []int{1, 2, 3, last / 3, last / 2, last - 1, last} {
		if i <= before || i > last {
			continue
		}
		other := p.header(&s, i)
		if tried, before = tried+1, i; s.alike(first, other) {
			alike++
		}
		sameCount = sameCount && s.stated(other) == s.stated(first)
	}
	switch fits := s.whole == s.end; {
	case fits && alike == tried && (sameCount || p.allAlike(&s)):
		s.support = complete
	case fits && 2*alike >= tried:
		s.support = mostHeaders
	case tried > 0 && 2*alike >= tried:
		s.support = headersOnly
	case fits:
		s.support = sizeOnly
	default:
		s.support = unsupported
	}
	return s
}

func (p *probe) allAlike(s *shape) bool {
	first := p.header(s, 0)
	for i := 1; i < s.traces; i++ {
		if !s.alike(first, p.header(s, i)) {
			return false
		}
	}
	return true
}

// tryVarying ranks a shape by following each header's own count of samples. Unless the user insists, it is refuted
// by a header unlike the first, and by traces that all have one length.
func (p *probe) tryVarying(s shape, insist bool) shape {
	s.varying, s.whole, s.from = true, s.start, "each trace header"
	first := p.header(&s, 0)
	if len(first) < headerBytes || startsAsText(first) {
		return s
	}
	firstHeaders, firstSamples := s.lengths(first)
	differ := false
	for s.whole+headerBytes <= p.reach(&s) {
		header := p.read(s.whole, len(first))
		headers, samples := s.lengths(header)
		if samples == 0 || samples > MaxSamples || !insist && !s.alike(first, header) {
			return s
		}
		next := s.whole + int64(headers+samples*s.format.Bytes())
		if next > p.reach(&s) {
			break
		}
		differ = differ || headers != firstHeaders || samples != firstSamples
		s.whole, s.traces = next, s.traces+1
	}
	switch {
	case !differ && !insist:
	case s.whole == s.end:
		s.support = walked
	default:
		s.support = headersOnly
	}
	return s
}

// firstStranger returns the first trace from which on the headers are out of step, or -1 if the last is in step.
func (p *probe) firstStranger(s *shape) int {
	first := p.header(s, 0)
	if s.varying || s.traces < 3 || !s.alike(first, p.header(s, 1)) || s.alike(first, p.header(s, s.traces-1)) {
		return -1
	}
	last := s.traces - 1
	return last - sort.Search(last-2, func(back int) bool { return s.alike(first, p.header(s, last-1-back)) })
}
