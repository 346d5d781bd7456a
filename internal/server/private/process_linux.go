package private

import "golang.org/x/sys/unix"

// process is the memory of the process with this id.
type process int

// Fetch implements npy.Memory.
func (p process) Fetch(dst []byte, address, stride int64, length int) error {
	const mostBytes = 1 << 30 // a call moves less than 2 GiB
	if stride == int64(length) && len(dst) <= mostBytes {
		length = len(dst)
	}
	var room [1024]unix.RemoteIovec // as many as a call takes
	for len(dst) > 0 {
		pieces := room[:min(len(room), len(dst)/length, max(mostBytes/length, 1))]
		for i := range pieces {
			pieces[i] = unix.RemoteIovec{Base: uintptr(address), Len: length}
			address += stride
		}
		into, size := unix.Iovec{Base: &dst[0]}, len(pieces)*length
		into.SetLen(size)
		if read, err := unix.ProcessVMReadv(int(p), []unix.Iovec{into}, pieces, 0); err != nil || read != size {
			return declined("the client's memory cannot be read (%d of %d bytes; %v)", read, size, err)
		}
		dst = dst[size:]
	}
	return nil
}
