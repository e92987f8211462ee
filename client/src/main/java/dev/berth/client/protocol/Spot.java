package dev.berth.client.protocol;

import dev.berth.client.Name;
import dev.berth.client.inode.InodeId;

/** A name in a directory. */
public record Spot(InodeId directory, Name name) {}
