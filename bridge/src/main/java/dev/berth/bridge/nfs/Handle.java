package dev.berth.bridge.nfs;

import dev.berth.client.FileId;

/**
 * What a file handle says.
 *
 * @param exportRoot the inode number of the exported directory through which the file was reached
 */
record Handle(long exportRoot, FileId file) {}
