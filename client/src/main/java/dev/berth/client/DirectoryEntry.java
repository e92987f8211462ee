package dev.berth.client;

import dev.berth.Bytes;

/**
 * One name in a directory.
 *
 * @param sortKey what listings are ordered by: the entry's part of an S3 key. That is {@link
 *     Name#sortKey}, except for an entry that was made as a key and is no name.
 * @param cookie a positive number that is this entry's alone, and lasts as long as the entry
 */
public record DirectoryEntry(Name name, Bytes sortKey, long cookie, Stat stat) {}
