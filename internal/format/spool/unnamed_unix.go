//go:build !windows

package spool

import "os"

const folderVariable = "TMPDIR"

// createUnnamed makes a file that the system frees however the process ends.
func createUnnamed() (*os.File, error) {
	file, err := os.CreateTemp("", "screend-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
