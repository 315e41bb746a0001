// Package journal keeps a run's finished work in an append-only file that can be trusted after a kill.
//
// The file is the line "seisbayes-journal 2" and then records. A record is its length and a CRC-32C, both little-endian
// uint32, and its bytes. The checksum covers the record's number as a uint64, its length and its bytes, so that neither
// zeros nor a record out of place pass. Record 0 is the header. Version 1 is the same, but that its run wrote fewer
// kinds of record.
package journal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
)

const (
	formatName = "seisbayes-journal "
	firstLine  = formatName + "2\n"
	frameBytes = 8
	syncEvery  = 500 * time.Millisecond
)

// Journal is an open journal, which no other process can open. Use it from one goroutine.
type Journal struct {
	// Header is that of a journal that held work when it was opened, and is nil otherwise.
	Header []byte
	// Unlocked is set where the file system has no locks.
	Unlocked bool

	path      string
	file      *os.File
	records   int // that are whole, the header among them
	holdsWork bool
	room      []byte
	dirty     atomic.Bool
	stop      chan struct{}
	syncing   chan error // gives the first failure to sync, and is closed when syncing ends
}

// Open opens or creates a journal and locks it. It changes nothing in the file.
func Open(path string) (*Journal, error) {
	j := &Journal{path: path}
	if err := j.lock(); err != nil {
		return nil, err
	}
	r, err := j.reader()
	if err != nil {
		_ = j.file.Close()
		return nil, err
	}
	if header := slices.Clone(r.next()); header != nil && r.next() != nil {
		j.Header, j.holdsWork = header, true
	}
	if r.err != nil {
		_ = j.file.Close()
		return nil, j.unreadable(r.err)
	}
	return j, nil
}

// Peek returns the header of a journal that another process may hold, or nil. It takes no lock.
func Peek(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // it was only read
	r, err := (&Journal{path: path, file: file}).reader()
	if err != nil {
		return nil
	}
	return r.next()
}

// Unlock frees a journal from a lock whose holder is dead, by putting a copy in its place: a lock belongs to the file,
// and not to its name. Should the holder live after all, it writes on into a file that has no name.
func Unlock(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	atomicfile.Sweep(path)
	return atomicfile.Write(path, true, func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	})
}

// ShareLike lets only those read the journal who may read the file at path, if there is one.
func (j *Journal) ShareLike(path string) { atomicfile.Inherit(j.file, path, 0o600) }

// named says whether the journal's name still leads to the file that is held.
func (j *Journal) named() (bool, error) {
	held, errHeld := j.file.Stat()
	named, err := os.Stat(j.path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return errHeld == nil && err == nil && os.SameFile(held, named), err
}

func (j *Journal) lock() (err error) {
	if info, err := os.Lstat(j.path); err == nil && !info.Mode().IsRegular() {
		return j.foreign()
	}
	for {
		if j.file, err = os.OpenFile(j.path, os.O_RDWR|os.O_CREATE, 0o666); err != nil {
			return err
		}
		err = atomicfile.Lock(j.file)
		if errors.Is(err, atomicfile.ErrBusy) {
			_ = j.file.Close()
			return err
		}
		j.Unlocked = err != nil
		// The last holder may have deleted the file between our opening and locking it.
		named, err := j.named()
		if named {
			return nil
		}
		if _ = j.file.Close(); err != nil {
			return err
		}
	}
}

func (j *Journal) foreign() error {
	return fmt.Errorf("%s: is not a journal, but has the name that the run's journal needs; move it, or choose another name for the output", j.path)
}

func (j *Journal) unreadable(err error) error {
	return fmt.Errorf("%s: cannot be read: %s; check the disk, and try again", j.path, err.Error())
}

// reader starts at the header. A file that ends within its first line has no records.
func (j *Journal) reader() (*reader, error) {
	info, err := j.file.Stat()
	if err != nil {
		return nil, j.unreadable(err)
	}
	r := &reader{from: bufio.NewReader(io.NewSectionReader(j.file, 0, info.Size())), size: info.Size()}
	line := make([]byte, min(int64(len(firstLine)), r.size))
	if _, err := io.ReadFull(r.from, line); err != nil {
		return nil, j.unreadable(err)
	}
	r.end = int64(len(line))
	switch text := string(line); {
	case strings.HasPrefix(firstLine, text), strings.HasPrefix(formatName+"1\n", text), strings.Trim(text, "\x00") == "" && r.size <= 4096: // a power cut can leave zeros
		return r, nil
	case strings.HasPrefix(text, formatName):
		return nil, fmt.Errorf("%s: was written by a later release of seisbayes; resume with that release, or delete it to start afresh", j.path)
	}
	return nil, j.foreign()
}

type reader struct {
	from      io.Reader
	size, end int64 // of the file, and of its last whole record so far
	records   int
	room      []byte
	err       error
}

// next returns a record that lasts until the next call, or nil at the end and at a record that is torn or damaged.
func (r *reader) next() []byte {
	var frame [frameBytes]byte
	if r.size-r.end < frameBytes {
		return nil
	}
	if _, r.err = io.ReadFull(r.from, frame[:]); r.err != nil {
		return nil
	}
	length := int64(binary.LittleEndian.Uint32(frame[:]))
	if length == 0 || length > r.size-r.end-frameBytes || length > mostRecordBytes {
		return nil
	}
	r.room = slices.Grow(r.room[:0], int(length))[:length]
	if _, r.err = io.ReadFull(r.from, r.room); r.err != nil || checksum(r.records, r.room) != binary.LittleEndian.Uint32(frame[4:]) {
		return nil
	}
	r.records, r.end = r.records+1, r.end+frameBytes+length
	return r.room
}

const mostRecordBytes = math.MaxInt32

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(number int, record []byte) uint32 {
	lead := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, uint64(number)), uint32(len(record)))
	return crc32.Update(crc32.Checksum(lead, castagnoli), castagnoli, record)
}

// Start empties the journal and writes its header.
func (j *Journal) Start(header []byte) error {
	j.records, j.holdsWork = 0, false
	if err := j.cut(0); err != nil {
		return err
	}
	if _, err := j.file.WriteString(firstLine); err != nil {
		return atomicfile.Explain(j.path, err)
	}
	if err := atomicfile.SyncName(j.path); err != nil {
		return atomicfile.Explain(j.path, err)
	}
	return j.Append(header)
}

// Resume gives each whole record after the header to take, which must not keep it. It then cuts off what follows them,
// and returns how many bytes that was.
func (j *Journal) Resume(take func(record []byte) error) (dropped int64, err error) {
	r, err := j.reader()
	if err != nil {
		return 0, err
	}
	for record := r.next(); record != nil; record = r.next() {
		if r.records > 1 {
			if err := take(record); err != nil {
				return 0, err
			}
		}
	}
	if r.err != nil {
		return 0, j.unreadable(r.err)
	}
	if _, err := j.file.WriteAt([]byte(firstLine), 0); err != nil { // what is added may be new to the version that it had
		return 0, atomicfile.Explain(j.path, err)
	}
	j.records = r.records
	return r.size - r.end, j.cut(r.end)
}

// cut ends the file at an offset, and makes ready to append there.
func (j *Journal) cut(offset int64) error {
	if j.stop == nil {
		j.stop, j.syncing = make(chan struct{}), make(chan error, 1)
		go j.syncOften()
	}
	_, err := j.file.Seek(offset, io.SeekStart)
	return atomicfile.Explain(j.path, errors.Join(err, j.file.Truncate(offset)))
}

// syncOften waits for the disk so that Append need not, and does so even while no further record comes.
func (j *Journal) syncOften() {
	defer close(j.syncing)
	ticker := time.NewTicker(syncEvery)
	defer ticker.Stop()
	for {
		select {
		case <-j.stop:
			return
		case <-ticker.C:
			if !j.dirty.Swap(false) {
				continue
			}
			if err := j.file.Sync(); err != nil {
				j.syncing <- err
				return
			}
		}
	}
}

// Append adds one record, made of the given parts, after Start or Resume. The record outlives the process as soon as
// Append returns, and the machine within a second. After an error, only close the journal.
func (j *Journal) Append(parts ...[]byte) error {
	select {
	case err := <-j.syncing:
		return atomicfile.Explain(j.path, err)
	default:
	}
	j.room = append(j.room[:0], make([]byte, frameBytes)...)
	for _, part := range parts {
		j.room = append(j.room, part...)
	}
	record := j.room[frameBytes:]
	if len(record) == 0 || len(record) > mostRecordBytes {
		return fmt.Errorf("%s: cannot hold a trace of %d bytes; keep fewer realizations", j.path, len(record))
	}
	binary.LittleEndian.PutUint32(j.room, uint32(len(record)))
	binary.LittleEndian.PutUint32(j.room[4:], checksum(j.records, record))
	if _, err := j.file.Write(j.room); err != nil {
		return atomicfile.Explain(j.path, err)
	}
	j.records++
	j.holdsWork = j.records > 1
	j.dirty.Store(true)
	return nil
}

// Path returns the file's name.
func (j *Journal) Path() string { return j.path }

// HoldsWork says whether there is a record after the header, so that Close will keep the file.
func (j *Journal) HoldsWork() bool { return j.holdsWork }

// Done marks the work as safe elsewhere, so that Close deletes the file.
func (j *Journal) Done() { j.holdsWork = false }

// Close puts the journal on disk, or deletes it if it holds no work, and then lets go of the lock.
func (j *Journal) Close() error {
	var syncErr error
	if j.stop != nil {
		close(j.stop)
		syncErr = <-j.syncing
	}
	if named, _ := j.named(); named && !j.holdsWork {
		return errors.Join(os.Remove(j.path), j.file.Close())
	}
	return atomicfile.Explain(j.path, errors.Join(syncErr, j.file.Sync(), j.file.Close()))
}
