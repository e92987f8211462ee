package dev.berth.cli.upkeep;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.ActionCommand;
import dev.berth.cli.Converters;
import dev.berth.cli.ExitCode;
import dev.berth.cli.Json;
import dev.berth.cli.Text;
import dev.berth.cli.UsageException;
import dev.berth.client.Name;
import dev.berth.client.Quota;
import dev.berth.maintenance.Quotas;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

@Command(
    description = {
      "Limit the bytes and inodes of buckets, the top-level directories.",
      "  set BUCKET     set --bytes, --inodes or both; the other stays as it is",
      "  list [BUCKET]  show the limits and their use",
      "  remove BUCKET  take both limits off",
      "  recount        count the use anew, as gc does"
    })
public final class QuotaCommand extends ActionCommand {
  /** Reads a size, or {@code none}. */
  static final class ByteLimit implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return text.equals("none") ? Quota.UNLIMITED : new Converters.Size().convert(text);
    }
  }

  /** Reads a number, or {@code none}. */
  static final class InodeLimit implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      if (!text.matches("none|\\d{1,18}")) {
        throw new TypeConversionException("'" + text + "' is not a whole number, or none");
      }
      return text.equals("none") ? Quota.UNLIMITED : Long.parseLong(text);
    }
  }

  @Option(
      names = "--bytes",
      paramLabel = "SIZE",
      converter = ByteLimit.class,
      description = "For set: the most bytes, such as 10T, or none.")
  @Nullable Long bytes;

  @Option(
      names = "--inodes",
      paramLabel = "N",
      converter = InodeLimit.class,
      description = "For set: the most files and directories, or none.")
  @Nullable Long inodes;

  @Override
  protected ExitCode run() {
    onlyFor("set", "--bytes", bytes);
    onlyFor("set", "--inodes", inodes);
    tree().requireWholeVolume();
    switch (action) {
      case "set" -> set();
      case "list" -> list();
      case "remove" -> remove();
      case "recount" -> recount();
      default ->
          throw new UsageException(
              "quota takes set, list, remove or recount, not '" + action + "'");
    }
    return ExitCode.DONE;
  }

  private void set() {
    expect("BUCKET");
    if (bytes == null && inodes == null) {
      throw new UsageException("set takes --bytes, --inodes or both");
    }
    Name bucket = bucket();
    Quotas quotas = Quotas.of(openNames());
    Quota old =
        quotas.list().getOrDefault(bucket, new Quota(Quota.UNLIMITED, Quota.UNLIMITED, 0, 0));
    show(
        bucket,
        quotas.set(
            bucket,
            bytes == null ? old.maxBytes() : bytes,
            inodes == null ? old.maxInodes() : inodes));
  }

  private void list() {
    expect("[BUCKET]");
    Optional<Name> wanted = optional(0).map(any -> bucket());
    Map<Name, Quota> all = Quotas.of(openNames()).list();
    if (wanted.isEmpty()) {
      all.forEach(this::show);
    } else {
      show(
          wanted.get(),
          Optional.ofNullable(all.get(wanted.get()))
              .orElseThrow(
                  () ->
                      new BerthException(
                          Errno.ENOENT, "the bucket '" + wanted.get() + "' has no quota")));
    }
  }

  private void remove() {
    expect("BUCKET");
    Name bucket = bucket();
    Quotas.of(openNames()).remove(bucket);
    print(
        new Json().put("bucket", bucket.bytes()).put("removed", true),
        List.of("Removed the quota of " + bucket));
  }

  private void recount() {
    expect();
    Quotas quotas = Quotas.of(openNames());
    quotas.recount();
    quotas.list().forEach(this::show);
  }

  /** Takes {@code data} or {@code /data}. */
  private Name bucket() {
    List<Name> names = Converters.volumePath("/" + operands.get(0)).names();
    if (names.size() != 1) {
      throw new UsageException(
          "a quota is on a top-level directory, which '" + operands.get(0) + "' is not");
    }
    return names.get(0);
  }

  private void show(Name bucket, Quota quota) {
    if (json()) {
      Json json =
          new Json()
              .put("bucket", bucket.bytes())
              .put("bytes", quota.bytes())
              .put("inodes", quota.inodes());
      limit(quota.maxBytes()).ifPresent(most -> json.put("maxBytes", most));
      limit(quota.maxInodes()).ifPresent(most -> json.put("maxInodes", most));
      out().json(json);
    } else {
      out()
          .columns(
              Text.size(quota.bytes())
                  + limit(quota.maxBytes()).map(most -> " of " + Text.size(most)).orElse(""),
              quota.inodes()
                  + limit(quota.maxInodes()).map(most -> " of " + most).orElse("")
                  + " inodes",
              bucket.toString());
    }
  }

  private static Optional<Long> limit(long most) {
    return Optional.of(most).filter(any -> most != Quota.UNLIMITED);
  }
}
