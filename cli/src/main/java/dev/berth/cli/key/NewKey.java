package dev.berth.cli.key;

import dev.berth.BerthException;
import dev.berth.cli.Terminal;
import dev.berth.cli.TypedFile;
import dev.berth.cli.UsageException;
import dev.berth.client.Credentials;
import dev.berth.gateway.auth.AccessKey;
import dev.berth.gateway.auth.User;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code key create} is told. A secret is never a flag, since others can see those. */
final class NewKey {
  private static final String SECRET_VARIABLE = "BERTH_NEW_SECRET_KEY";
  private static final int MIN_SECRET_LENGTH = 8;
  private static final int MAX_SECRET_LENGTH = 256;
  private static final int MAX_GROUPS = 1024;

  @Option(names = "--email", paramLabel = "ADDRESS", description = "An address for ACL grants.")
  @Nullable String email;

  @Option(names = "--create-buckets", description = "Let the key create buckets.")
  boolean createsBuckets;

  @Option(
      names = "--uid",
      paramLabel = "N",
      description = "Bind the key by this user's modes and POSIX ACLs too. Needs --gids.")
  @Nullable String uid;

  @Option(names = "--gids", paramLabel = "N,...", description = "Its groups, the primary first.")
  @Nullable String gids;

  @Option(
      names = "--access-key",
      paramLabel = "ID",
      description =
          "Use this access key, with the secret in "
              + SECRET_VARIABLE
              + " or else on the first line of standard input.")
  @Nullable String accessKey;

  boolean hasFlags() {
    return createsBuckets || Stream.of(email, uid, gids, accessKey).anyMatch(Objects::nonNull);
  }

  User user(String name) {
    try {
      return new User(name, Optional.ofNullable(email), posix(), createsBuckets);
    } catch (BerthException e) {
      throw new UsageException(e.getMessage());
    }
  }

  Optional<AccessKey> given(Terminal terminal) {
    Optional<String> variable = terminal.variable(SECRET_VARIABLE);
    if (accessKey == null) {
      if (variable.isPresent()) {
        throw new UsageException(SECRET_VARIABLE + " is set, so --access-key is needed");
      }
      return Optional.empty();
    }
    String secret = variable.or(() -> firstLine(terminal)).orElse("");
    if (secret.length() < MIN_SECRET_LENGTH || secret.length() > MAX_SECRET_LENGTH) {
      throw new UsageException(
          "give a secret of %d to %d characters in %s or on standard input"
              .formatted(MIN_SECRET_LENGTH, MAX_SECRET_LENGTH, SECRET_VARIABLE));
    }
    try {
      return Optional.of(new AccessKey(accessKey, secret));
    } catch (BerthException e) {
      throw new UsageException(e.getMessage());
    }
  }

  private static Optional<String> firstLine(Terminal terminal) {
    try (TypedFile input = TypedFile.of("standard input", terminal.in())) {
      return input.next().flatMap(line -> line.bytes().asUtf8());
    }
  }

  private Optional<Credentials> posix() {
    if (uid == null && gids == null) {
      return Optional.empty();
    }
    if (uid == null || gids == null) {
      throw new UsageException("give both --uid and --gids, or neither");
    }
    List<Integer> groups = Stream.of(gids.split(",", -1)).map(NewKey::id).toList();
    if (groups.size() > MAX_GROUPS) {
      throw new UsageException("a key has at most " + MAX_GROUPS + " groups");
    }
    return Optional.of(new Credentials(id(uid), groups.get(0), groups, 0));
  }

  private static int id(String text) {
    if (!text.matches("[0-9]{1,10}") || Long.parseLong(text) >= 0xffff_ffffL) {
      throw new UsageException("'" + text + "' is no uid or gid; give a number below 4294967295");
    }
    return Integer.parseUnsignedInt(text);
  }
}
