package dev.berth.client;

import dev.berth.Bytes;

/**
 * Identifies a file or directory for all its life: across renames, restarts and nodes. It is never
 * used for another. Once the file is gone, operations on it fail with ESTALE. Sync a new file
 * before its id goes to another node or into other storage.
 *
 * @param number the inode number: positive, and unique in the volume
 * @param origin at most 32 opaque bytes that say where to start looking for the file
 */
public record FileId(long number, Bytes origin) {}
