package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.Expect;
import dev.berth.client.FileSystem;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.Races;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** One unfinished upload, through one caller's view. */
public final class Upload {
  private final FileSystem files;
  private final String id;
  private final Stat directory;
  private final Plan plan;

  Upload(FileSystem files, String id, Stat directory) {
    this.files = files;
    this.id = id;
    this.directory = directory;
    this.plan = Plan.of(directory);
  }

  public String id() {
    return id;
  }

  public Plan plan() {
    return plan;
  }

  public Instant started() {
    return directory.created();
  }

  /** Stores a part, atomically in place of any with its number. */
  public Part putPart(int number, Content content, Metadata metadata) {
    NewFile file = new NewFile.Regular(content);
    Attributes attributes = metadata.toAttributes();
    return new Part(
        number,
        whileOpen(
            () -> files.create(directory.id(), Part.name(number), file, attributes, Expect.ANY)));
  }

  /** Lists the parts whose numbers are greater than {@code after}. */
  public List<Part> parts(int after, int limit) {
    Bytes from = Part.name(Math.min(after, Part.MAX_NUMBER) + 1).bytes();
    return whileOpen(() -> files.list(directory.id(), from, limit)).stream()
        .map(entry -> new Part(Integer.parseInt(entry.name().toString()), entry.stat()))
        .toList();
  }

  Optional<Part> part(int number) {
    return whileOpen(() -> files.lookup(directory.id(), Part.name(number)))
        .map(stat -> new Part(number, stat));
  }

  static Refusal missing() {
    return ErrorCode.NO_SUCH_UPLOAD.because(
        "This key has no such upload. It may have been completed or aborted.");
  }

  private static <T> T whileOpen(Supplier<T> operation) {
    return Races.unlessGone(() -> Optional.of(operation.get()), Optional.<T>empty())
        .orElseThrow(Upload::missing);
  }
}
