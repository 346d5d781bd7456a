//go:build !linux

package private

// process is the memory of the process with this id.
type process int

// Fetch implements npy.Memory.
func (process) Fetch([]byte, int64, int64, int) error {
	return declined("the client's memory can be read only on Linux")
}
