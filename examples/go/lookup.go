// Prints the values of keys in a dictionary:
//
//	go run lookup.go capitals.hbd Peru Kenya
package main

// #cgo pkg-config: hashbound_c
// #include <hashbound/hashbound.h>
// #include <stdlib.h>
import "C"

import (
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"unsafe"
)

type dictionary struct{ handle *C.hashbound_dictionary }

func open(path string) (dictionary, error) {
	// The message belongs to the thread that failed, so the goroutine must stay on it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var opened dictionary
	if C.hashbound_open(name, &opened.handle) < 0 {
		return opened, errors.New(C.GoString(C.hashbound_last_error()))
	}
	return opened, nil
}

// find copies the value, so that it outlives the dictionary.
func (d dictionary) find(key string) (string, bool) {
	var value unsafe.Pointer
	var size C.size_t
	start := unsafe.Pointer(unsafe.StringData(key))
	if C.hashbound_find(d.handle, start, C.size_t(len(key)), &value, &size) != 1 {
		return "", false
	}
	return string(unsafe.Slice((*byte)(value), size)), true
}

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: lookup FILE KEY...")
	}
	entries, err := open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	defer C.hashbound_close(entries.handle)
	for _, key := range os.Args[2:] {
		value, found := entries.find(key)
		if !found {
			value = "unknown"
		}
		fmt.Println(value)
	}
}
