package dev.berth.bridge.nfs.export;

import static dev.berth.bridge.nfs.export.Export.invalid;

import dev.berth.bridge.nfs.rpc.Identity;
import dev.berth.client.Credentials;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The options of an export for some hosts.
 *
 * @param secure whether calls must come from a port that only the superuser can open
 * @param anonymous who squashed users become
 */
public record Terms(boolean writable, boolean secure, Squash squash, Credentials anonymous) {
  /** Which users lose their identity. */
  public enum Squash {
    NONE,
    ROOT,
    ALL
  }

  private static final int NOBODY = 65_534;
  private static final int PRIVILEGED_PORTS = 1024;

  /** The id that POSIX keeps for "no id". */
  private static final int INVALID_ID = -1;

  /** Each switch, and the default that it turns off. */
  private static final Map<String, String> OPPOSITES =
      Map.of(
          "rw", "ro",
          "insecure", "secure",
          "no_root_squash", "root_squash",
          "all_squash", "no_all_squash");

  private static final Set<String> ALWAYS_ON = Set.of("sync", "subtree_check", "sec=sys");

  private static final Map<String, String> REFUSED =
      Map.of(
          "async", "no reply is sent before its change is durable",
          "no_subtree_check", "every handle is checked against its export");

  static Terms parse(String text) {
    List<String> options =
        Arrays.stream(text.split(",", -1)).map(String::strip).filter(it -> !it.isEmpty()).toList();
    options.forEach(option -> check(option, options));
    Squash squash =
        options.contains("all_squash")
            ? Squash.ALL
            : options.contains("no_root_squash") ? Squash.NONE : Squash.ROOT;
    return new Terms(
        options.contains("rw"),
        !options.contains("insecure"),
        squash,
        Credentials.of(id(options, "anonuid="), id(options, "anongid=")));
  }

  public boolean admitsPort(int port) {
    return !secure || port < PRIVILEGED_PORTS;
  }

  /** Returns whose permissions apply to a call. The client has applied the umask. */
  public Credentials credentials(Optional<Identity> claimed) {
    if (claimed.isEmpty() || squash == Squash.ALL) {
      return anonymous;
    }
    Identity user = claimed.get();
    return new Credentials(
        squashed(user.uid(), anonymous.uid()),
        squashed(user.gid(), anonymous.gid()),
        user.groups().stream().map(group -> squashed(group, anonymous.gid())).toList(),
        0);
  }

  private int squashed(int id, int anonymousId) {
    return id == INVALID_ID || (id == 0 && squash == Squash.ROOT) ? anonymousId : id;
  }

  private static void check(String option, List<String> all) {
    String opposite = OPPOSITES.get(option);
    if (opposite != null && all.contains(opposite)) {
      throw invalid(option + " contradicts " + opposite);
    } else if (REFUSED.containsKey(option)) {
      throw invalid("leave " + option + " out: " + REFUSED.get(option));
    } else if (opposite == null
        && !OPPOSITES.containsValue(option)
        && !ALWAYS_ON.contains(option)
        && !option.matches("anon[ug]id=.*")) {
      throw invalid(
          "the option '"
              + option
              + "' is not supported; there are ro, rw, insecure,"
              + " no_root_squash, all_squash, anonuid=N and anongid=N");
    }
  }

  private static int id(List<String> options, String prefix) {
    List<String> given = options.stream().filter(option -> option.startsWith(prefix)).toList();
    if (given.isEmpty()) {
      return NOBODY;
    }
    String number = given.get(0).substring(prefix.length());
    if (given.size() > 1
        || !number.matches("\\d{1,10}")
        || Long.parseLong(number) >= Integer.toUnsignedLong(INVALID_ID)) {
      throw invalid(prefix + " takes one number from 0 to 4294967294");
    }
    return Integer.parseUnsignedInt(number);
  }
}
