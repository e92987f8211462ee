package dev.berth.client.protocol;

import java.util.List;

/**
 * A reply, and what it reveals that a crash could still undo.
 *
 * @param uncommitted the {@link Request.Commit} requests that would make all that durable
 */
public record Answer(Reply reply, List<Request.Commit> uncommitted) {}
