package dev.berth.gateway.keys;

import dev.berth.Bytes;
import java.util.List;
import java.util.Optional;

/**
 * One page of a listing.
 *
 * @param next the last key or common prefix of the page, if more follow it
 */
public record Page(List<StoredObject> objects, List<Bytes> commonPrefixes, Optional<Bytes> next) {}
