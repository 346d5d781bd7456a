package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"slices"
)

// bbolt trusts its file. It quietly falls back a transaction when a meta page is
// bad, follows a looped tree for ever, and allocates whatever a count claims. So
// its structure is checked here first, by bbolt's file format 2.
const (
	pageSize    = 4096
	headerSize  = 16 // id uint64, flags uint16, count uint16, overflow uint32
	elementSize = 16
	metaSize    = 64

	branchPage, leafPage, freelistPage = 0x01, 0x02, 0x10
	bucketElement                      = 0x01
	longFreelist                       = 0xFFFF
	maxDepth                           = 64
)

var le = binary.LittleEndian

type meta struct {
	Magic, Version, PageSize, Flags uint32
	Root, Sequence, Freelist        uint64
	Pages, Transaction, Checksum    uint64
}

// pageWalk claims each page of a file, which must happen exactly once.
type pageWalk struct {
	file    *os.File
	claimed []bool
}

// checkPages checks both meta pages and the free list, and with deep the whole tree.
func checkPages(path string, deep bool) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	defer func() {
		if recover() != nil { // Go's bounds checks stand in for one on each offset
			err = errors.New("a page points outside itself or the file")
		}
	}()
	m, err := newestMeta(file)
	if err != nil {
		return err
	}
	w := pageWalk{file: file, claimed: make([]bool, m.Pages)}
	w.claimed[0], w.claimed[1] = true, true
	if err := w.freelist(m.Freelist); err != nil || !deep {
		return err
	}
	if _, err := w.tree(m.Root, 0); err != nil {
		return err
	}
	if lost := slices.Index(w.claimed, false); lost >= 0 {
		return fmt.Errorf("page %d is neither used nor free", lost)
	}
	return nil
}

// newestMeta demands that both be sound. Each lies within one sector, so a crash cannot tear it.
func newestMeta(file *os.File) (newest meta, err error) {
	info, err := file.Stat()
	if err != nil {
		return newest, err
	}
	for page := range int64(2) {
		var raw [metaSize]byte
		var m meta
		if _, err := file.ReadAt(raw[:], page*pageSize+headerSize); err != nil {
			return newest, fmt.Errorf("it is cut off or unreadable (%w)", cause(err))
		}
		checksum := fnv.New64a()
		checksum.Write(raw[:metaSize-8])
		if _, err := binary.Decode(raw[:], le, &m); err != nil || m.Checksum != checksum.Sum64() || m.PageSize != pageSize {
			return newest, fmt.Errorf("meta page %d is damaged", page)
		}
		if m.Transaction >= newest.Transaction {
			newest = m
		}
	}
	if newest.Pages > uint64(info.Size()/pageSize) {
		return newest, fmt.Errorf("it is cut off at %d of %d bytes", info.Size(), newest.Pages*pageSize)
	}
	return newest, nil
}

func (w *pageWalk) claim(id uint64) error {
	if w.claimed[id] {
		return fmt.Errorf("page %d is used twice", id)
	}
	w.claimed[id] = true
	return nil
}

// read claims a page and those that it overflows into.
func (w *pageWalk) read(id uint64) ([]byte, error) {
	var header [headerSize]byte
	if _, err := w.file.ReadAt(header[:], int64(id*pageSize)); err != nil || le.Uint64(header[:]) != id {
		return nil, fmt.Errorf("page %d is not where it should be", id)
	}
	count := 1 + uint64(le.Uint32(header[12:]))
	for i := range count {
		if err := w.claim(id + i); err != nil {
			return nil, err
		}
	}
	page := make([]byte, count*pageSize)
	_, err := w.file.ReadAt(page, int64(id*pageSize))
	return page, err
}

func (w *pageWalk) freelist(id uint64) error {
	page, err := w.read(id)
	if err != nil {
		return err
	}
	if le.Uint16(page[8:]) != freelistPage {
		return fmt.Errorf("page %d is not the free list", id)
	}
	count, ids := uint64(le.Uint16(page[10:])), page[headerSize:]
	if count == longFreelist {
		count, ids = le.Uint64(ids), ids[8:]
	}
	for i := range count {
		if err := w.claim(le.Uint64(ids[8*i:])); err != nil {
			return err
		}
	}
	return nil
}

// tree checks the pages under id, and gives their first key.
func (w *pageWalk) tree(id uint64, depth int) ([]byte, error) {
	page, err := w.read(id)
	if err != nil {
		return nil, err
	}
	return w.node(page, depth)
}

func (w *pageWalk) node(page []byte, depth int) (firstKey []byte, err error) {
	kind, count := le.Uint16(page[8:]), int(le.Uint16(page[10:]))
	if kind != leafPage && kind != branchPage || depth > maxDepth {
		return nil, fmt.Errorf("page %d is not part of a tree", le.Uint64(page))
	}
	check := w.leafElement
	if kind == branchPage {
		check = w.branchElement
	}
	for i := count - 1; i >= 0 && err == nil; i-- {
		firstKey, err = check(page[headerSize+i*elementSize:], depth+1)
	}
	return firstKey, err
}

// branchElement is offset uint32, key size uint32, child uint64.
func (w *pageWalk) branchElement(element []byte, depth int) (key []byte, err error) {
	key, child := element[le.Uint32(element):][:le.Uint32(element[4:])], le.Uint64(element[8:])
	childKey, err := w.tree(child, depth)
	if err == nil && !bytes.Equal(key, childKey) {
		err = fmt.Errorf("page %d is filed under the wrong key", child)
	}
	return key, err
}

// leafElement is flags, offset, key size and value size, each a uint32.
func (w *pageWalk) leafElement(element []byte, depth int) (key []byte, err error) {
	record := element[le.Uint32(element[4:]):]
	key = record[:le.Uint32(element[8:])]
	value := record[len(key):][:le.Uint32(element[12:])]
	if le.Uint32(element)&bucketElement == 0 {
		return key, nil
	}
	// A bucket is its root and a sequence number, followed by its only page when the root is 0.
	if root := le.Uint64(value); root != 0 {
		_, err = w.tree(root, depth)
	} else {
		_, err = w.node(value[16:], depth)
	}
	return key, err
}
