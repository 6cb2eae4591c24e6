//go:build !unix

package main

import (
	"io/fs"
	"os"
)

// copyOwner has nothing to do where package os cannot set the owner of a file.
func copyOwner(*os.File, fs.FileInfo) error { return nil }
