/**
 * The local file system, through libc. Java's own file API cannot carry every name, find holes,
 * make special files or reach ACLs. Names are raw bytes, each call is relative to an open
 * directory, and none follows a symbolic link unless it says so. Not API.
 */
@NullMarked
package dev.berth.archive.posix;

import org.jspecify.annotations.NullMarked;
