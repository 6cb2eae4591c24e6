//go:build unix

package main

import (
	"io/fs"
	"os"
	"syscall"
)

// copyOwner gives a new file the owner and the group of the one that it is to replace, since
// the permissions mean something else without them.
func copyOwner(draft *os.File, original fs.FileInfo) error {
	info, err := draft.Stat()
	if err != nil {
		return err
	}
	have, want := info.Sys().(*syscall.Stat_t), original.Sys().(*syscall.Stat_t)
	if have.Uid == want.Uid && have.Gid == want.Gid {
		return nil
	}
	// Only root can give a file away. Anyone else who may write it becomes its owner.
	if draft.Chown(int(want.Uid), int(want.Gid)) == nil {
		return nil
	}
	return draft.Chown(-1, int(want.Gid))
}
