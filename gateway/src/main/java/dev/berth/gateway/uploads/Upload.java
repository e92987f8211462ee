package dev.berth.gateway.uploads;

import dev.berth.Bytes;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.DirectoryEntry;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.Stat;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import dev.berth.gateway.keys.Metadata;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** One unfinished upload, through one caller's view. */
public final class Upload {
  private static final String NONCE = "upload.nonce";

  private final ServedFileSystem files;
  private final FileId home;
  private final KeySpace index;
  private final KeySpace.Item entry;
  private final Plan plan;

  Upload(ServedFileSystem files, FileId home, KeySpace index, KeySpace.Item entry) {
    this.files = files;
    this.home = home;
    this.index = index;
    this.entry = entry;
    this.plan = Plan.of(entry);
  }

  static Attributes entryFor(Plan plan, String nonce) {
    return plan.toAttributes().withLabel(NONCE, nonce);
  }

  /** Returns the version in the index and then the nonce, so that ids sort by age. */
  public String id() {
    return HexFormat.of().toHexDigits(entry.version()) + nonce();
  }

  public Plan plan() {
    return plan;
  }

  public Instant started() {
    return entry.stat().created();
  }

  /** Returns when it was started, or else when its last part arrived. */
  Instant touched() {
    return files
        .lookup(home, nonce())
        .map(Stat::modified)
        .filter(time -> time.isAfter(started()))
        .orElse(started());
  }

  /** Stores a part, atomically in place of any with its number. */
  public Part putPart(int number, Content content, Metadata metadata) {
    NewFile file = new NewFile.Regular(content);
    Attributes attributes = metadata.toAttributes();
    return new Part(
        number,
        whileOpen(
            () -> files.create(directory(), Part.name(number), file, attributes, Expect.ANY)));
  }

  /** Lists the parts whose numbers are greater than {@code after}. */
  public List<Part> parts(int after, int limit) {
    Bytes from = Part.name(Math.min(after, Part.MAX_NUMBER) + 1).bytes();
    return whileOpen(() -> files.list(directory(), from, limit)).stream()
        .filter(file -> !file.name().equals(Ending.NAME))
        .map(file -> new Part(Integer.parseInt(file.name().toString()), file.stat()))
        .toList();
  }

  Optional<Part> part(int number) {
    return whileOpen(() -> files.lookup(directory(), Part.name(number)))
        .map(stat -> new Part(number, stat));
  }

  FileId directory() {
    return files.subdirectory(home, nonce()).orElseThrow(Upload::missing);
  }

  boolean isListed() {
    return index.find(entry.key(), entry.version()).isPresent();
  }

  /**
   * Removes an upload that is closed, with any parts that arrive meanwhile. It stays listed while
   * it holds data, so that what a crash leaves can be found and aborted.
   */
  void discard() {
    Optional<FileId> directory = files.subdirectory(home, nonce());
    directory.ifPresent(found -> unlinkAll(found, name -> !name.equals(Ending.NAME)));
    files.sync();
    index.deleteVersion(entry.key(), entry.version(), false);
    files.sync();
    if (directory.isPresent()) {
      do {
        unlinkAll(directory.get(), any -> true);
      } while (!Races.rmdirIfEmpty(files, home, nonce()));
    }
  }

  private void unlinkAll(FileId directory, Predicate<Name> which) {
    Races.ignoringGone(
        () -> {
          for (DirectoryEntry file : files.entries(directory)) {
            if (which.test(file.name())) {
              Races.ignoringGone(() -> files.unlink(directory, file.name(), Expect.ANY));
            }
          }
        });
  }

  private Name nonce() {
    return Name.of(entry.stat().labels().getOrDefault(NONCE, ""));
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
