package netcdf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/adler32"
	"io"
	"runtime"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zlib"
)

type compressor struct {
	matching, codingOnly *flate.Writer
	shuffled             []byte
	output               bytes.Buffer
}

// A compressor takes a megabyte, and all of a file's sections fill their chunks at the same trace. So that the peak of
// memory does not hang on how their goroutines interleave, there is at most one for each core, and it is kept.
var inUse, idle = make(chan struct{}, runtime.GOMAXPROCS(0)), make(chan *compressor, runtime.GOMAXPROCS(0))

func takeCompressor() *compressor {
	inUse <- struct{}{}
	select {
	case c := <-idle:
		return c
	default:
	}
	// NewWriter fails only for a level that does not exist. Higher levels pack tighter, but packing is much of a linear run.
	matching, _ := flate.NewWriter(nil, flate.BestSpeed)
	codingOnly, _ := flate.NewWriter(nil, flate.HuffmanOnly)
	return &compressor{matching: matching, codingOnly: codingOnly}
}

func (c *compressor) release() {
	idle <- c
	<-inUse
}

// Compress appends to dst what HDF5's shuffle and deflate filters make of a chunk of numbers of size bytes each.
// It makes no C call, and any number of goroutines may run it.
func Compress(dst, chunk []byte, size int) []byte {
	const (
		zlibHeader = "\x78\x01" // RFC 1950: deflate with a 32 kB window
		lastBlock  = "\x03\x00" // RFC 1951: final, and empty
	)
	c := takeCompressor()
	defer c.release()
	c.shuffled = slices.Grow(c.shuffled[:0], len(chunk))[:len(chunk)]
	shuffle(c.shuffled, chunk, size)
	c.output.Reset()
	c.output.WriteString(zlibHeader)
	// The planes differ in their statistics, so each is deflated by itself. Writing to memory cannot fail.
	for b, n := 0, len(chunk)/size; b < size; b++ {
		deflater := c.matching
		if size == 2 && b == 0 { // the low byte of a packed value is noise, in which looking for repeats hardly pays
			deflater = c.codingOnly
		}
		deflater.Reset(&c.output)
		_, _ = deflater.Write(c.shuffled[b*n : (b+1)*n])
		_ = deflater.Flush()
	}
	c.output.WriteString(lastBlock)
	return binary.BigEndian.AppendUint32(append(dst, c.output.Bytes()...), adler32.Checksum(c.shuffled))
}

// shuffle lays numbers out in planes: the first byte of each, then the second byte of each, and so on.
func shuffle(dst, src []byte, size int) {
	n, done := len(src)/size, 0
	switch size {
	case 2: // marginals, which are most of a result
		done = shufflePairs(dst[:n], dst[n:], src)
	case 4: // sections
		first, second, third, fourth := dst[:n], dst[n:][:n], dst[2*n:][:n], dst[3*n:][:n]
		for i := range first {
			x := binary.LittleEndian.Uint32(src[4*i : 4*i+4 : 4*i+4])
			first[i], second[i], third[i], fourth[i] = byte(x), byte(x>>8), byte(x>>16), byte(x>>24)
		}
		done = n
	}
	for b := range size {
		plane := dst[b*n : (b+1)*n]
		for i := done; i < len(plane); i++ {
			plane[i] = src[i*size+b]
		}
	}
}

// shufflePairs takes numbers of two bytes, eight at a time, and returns how many it took.
func shufflePairs(low, high, src []byte) (done int) {
	order := binary.LittleEndian
	for ; done+8 <= len(low); done += 8 {
		eight := src[2*done : 2*done+16 : 2*done+16]
		x, y := order.Uint64(eight), order.Uint64(eight[8:])
		order.PutUint64(low[done:done+8:done+8], evenBytes(x)|evenBytes(y)<<32)
		order.PutUint64(high[done:done+8:done+8], evenBytes(x>>8)|evenBytes(y>>8)<<32)
	}
	return done
}

func evenBytes(x uint64) uint64 {
	x &= 0x00ff00ff00ff00ff
	x = (x | x>>8) & 0x0000ffff0000ffff
	return uint64(uint32(x | x>>16))
}

var inflaters sync.Pool

// CheckChunk tests a compressed chunk against its checksum and its size in bytes. Any number of goroutines may run it.
func CheckChunk(chunk []byte, size int) (err error) {
	inflater, reused := inflaters.Get().(io.ReadCloser)
	if reused {
		err = inflater.(zlib.Resetter).Reset(bytes.NewReader(chunk), nil)
	} else {
		inflater, err = zlib.NewReader(bytes.NewReader(chunk))
	}
	if err != nil {
		return err
	}
	defer inflaters.Put(inflater)
	found, err := io.Copy(io.Discard, io.LimitReader(inflater, int64(size)+1))
	if err == nil && found != int64(size) {
		return errors.New("a chunk has the wrong size")
	}
	return err
}
