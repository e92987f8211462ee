package dev.berth.bridge.nfs.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Comparator.comparingInt;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumePath;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A directory, and the terms on which hosts may use it. */
public record Export(VolumePath path, List<Rule> rules) {
  /** The terms for some hosts. */
  public record Rule(Hosts hosts, Terms terms) {}

  /** The longest path that the MOUNT protocol carries. */
  public static final int MAX_PATH_BYTES = 1024;

  /** A path may hold '=' and hosts may not, so the first '=' that hosts can follow divides them. */
  private static final Pattern EXPORT =
      Pattern.compile("(/.*?)=((?:[^=()]++|\\([^()]*+\\))++)", Pattern.DOTALL);

  private static final Pattern RULE =
      Pattern.compile("[\\s,]*+([^\\s,()]*+)(?:\\(([^()]*+)\\))?[\\s,]*+");

  public Export {
    rules = List.copyOf(rules);
  }

  /**
   * Parses texts such as {@code /data=10.0.0.0/8(rw) backup(ro,no_root_squash)}. Those with the
   * same path become one export. Host names are looked up now.
   *
   * @throws BerthException EINVAL, with what is wrong
   */
  public static List<Export> parse(List<Bytes> texts) {
    Map<VolumePath, List<Rule>> rules = new LinkedHashMap<>();
    for (Bytes text : texts) {
      try {
        Matcher parts = EXPORT.matcher(new String(text.toArray(), ISO_8859_1));
        if (!parts.matches()) {
          throw invalid("expected PATH=HOSTS(OPTIONS), such as /data=10.0.0.0/8(rw)");
        }
        addRules(
            parts.group(2), rules.computeIfAbsent(path(parts.group(1)), it -> new ArrayList<>()));
      } catch (BerthException e) {
        throw e.about("'" + text + "'");
      }
    }
    return rules.entrySet().stream().map(it -> new Export(it.getKey(), it.getValue())).toList();
  }

  /** Returns the terms of the narrowest rule that names a host; among equals, the first. */
  public Optional<Terms> termsFor(InetAddress host) {
    return rules.stream()
        .filter(rule -> rule.hosts().contains(host))
        .min(comparingInt(rule -> rule.hosts().freeBits()))
        .map(Rule::terms);
  }

  static BerthException invalid(String problem) {
    return new BerthException(Errno.EINVAL, problem);
  }

  private static VolumePath path(String raw) {
    VolumePath path = VolumePath.of(Bytes.of(raw.getBytes(ISO_8859_1)));
    if (path.toBytes().length() > MAX_PATH_BYTES) {
      throw invalid("the path of an export may have at most " + MAX_PATH_BYTES + " bytes");
    }
    return path;
  }

  private static void addRules(String text, List<Rule> rules) {
    Matcher rule = RULE.matcher(text);
    for (int at = 0; at < text.length(); at = rule.end()) {
      // In exports(5), "host (rw)" silently lets the whole world write.
      if (!rule.region(at, text.length()).lookingAt() || rule.group(1).isEmpty()) {
        throw invalid("options must follow their hosts without a space; write * for all hosts");
      }
      Hosts hosts = Hosts.parse(rule.group(1));
      if (rules.stream().anyMatch(earlier -> earlier.hosts().text().equals(hosts.text()))) {
        throw invalid(hosts.text() + " is named twice for this path");
      }
      rules.add(new Rule(hosts, Terms.parse(rule.group(2) == null ? "" : rule.group(2))));
    }
  }
}
