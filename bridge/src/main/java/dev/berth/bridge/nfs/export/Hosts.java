package dev.berth.bridge.nfs.export;

import static dev.berth.bridge.nfs.export.Export.invalid;

import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.regex.Pattern;

/** A set of hosts: all, a network, an address, or the addresses of a name. Immutable. */
public final class Hosts {
  private static final String OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
  private static final Pattern IPV4 = Pattern.compile("(" + OCTET + "\\.){3}" + OCTET);
  private static final Pattern IPV6 = Pattern.compile("\\[?([0-9a-fA-F]*:[0-9a-fA-F:.]+)\\]?");
  private static final Pattern NAME = Pattern.compile("(?=.*[A-Za-z])\\w[\\w.-]*");
  private static final int EVERYONE = Integer.MAX_VALUE;

  private final String text;
  private final List<InetAddress> bases;
  private final int freeBits;

  private Hosts(String text, List<InetAddress> bases, int freeBits) {
    this.text = text;
    this.bases = bases;
    this.freeBits = freeBits;
  }

  static Hosts parse(String text) {
    if (text.equals("*")) {
      return new Hosts(text, List.of(), EVERYONE);
    } else if (text.startsWith("@") || text.contains("*") || text.contains("?")) {
      throw invalid("netgroups and patterns are not supported; name a network such as 10.0.0.0/8");
    } else if (NAME.matcher(text).matches()) {
      return new Hosts(text, addresses(text), 0);
    }
    int slash = text.indexOf('/');
    InetAddress base = literal(slash < 0 ? text : text.substring(0, slash));
    int freeBits = slash < 0 ? 0 : width(base) - prefixBits(base, text.substring(slash + 1));
    return new Hosts(text, List.of(base), freeBits);
  }

  /** Returns the hosts as the user wrote them. */
  public String text() {
    return text;
  }

  boolean contains(InetAddress host) {
    return freeBits == EVERYONE
        || bases.stream()
            .anyMatch(
                base ->
                    width(base) == width(host)
                        && bits(base).xor(bits(host)).bitLength() <= freeBits);
  }

  /** Returns how many low bits of an address may vary. Fewer make a narrower set. */
  int freeBits() {
    return freeBits;
  }

  /** Reads what follows the slash: a number of bits, or a netmask. */
  private static int prefixBits(InetAddress base, String suffix) {
    if (suffix.matches("\\d{1,3}") && Integer.parseInt(suffix) <= width(base)) {
      return Integer.parseInt(suffix);
    } else if (width(base) == Integer.SIZE && IPV4.matcher(suffix).matches()) {
      int mask = bits(literal(suffix)).intValue();
      if (Integer.bitCount(mask) + Integer.numberOfTrailingZeros(mask) == Integer.SIZE) {
        return Integer.bitCount(mask);
      }
    }
    throw invalid("'" + suffix + "' is neither a prefix length nor a netmask");
  }

  /** Java alone would take "10.1" for an address. */
  private static InetAddress literal(String text) {
    if (!IPV4.matcher(text).matches() && !IPV6.matcher(text).matches()) {
      throw invalid("'" + text + "' is not a host name or an IP address");
    }
    return addresses(text).get(0);
  }

  private static List<InetAddress> addresses(String host) {
    try {
      return List.of(InetAddress.getAllByName(host));
    } catch (UnknownHostException e) {
      throw invalid("cannot find the address of '" + host + "'");
    }
  }

  private static BigInteger bits(InetAddress address) {
    return new BigInteger(1, address.getAddress());
  }

  private static int width(InetAddress address) {
    return Byte.SIZE * address.getAddress().length;
  }
}
