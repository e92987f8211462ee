package dev.berth.journal;

import dev.berth.Bytes;
import dev.berth.prt.format.ObjectId;
import java.util.List;
import java.util.Optional;

/**
 * A journal as it was found.
 *
 * @param checkpoint the state to start from; if there is none, the directory's state at birth
 * @param changes what was committed after that, oldest first
 * @param decision the one that its last segment depends on
 */
public record Replay(
    Journal journal,
    Optional<Bytes> checkpoint,
    List<Bytes> changes,
    Optional<ObjectId> decision) {}
