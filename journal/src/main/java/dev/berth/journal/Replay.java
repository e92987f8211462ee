package dev.berth.journal;

import dev.berth.Bytes;
import java.util.List;
import java.util.Optional;

/**
 * A journal as it was found.
 *
 * @param checkpoint the state to start from; if there is none, the directory's state at birth
 * @param changes what was committed after that, oldest first
 */
public record Replay(Journal journal, Optional<Bytes> checkpoint, List<Bytes> changes) {}
