package dev.berth.gateway.access;

import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Optional;

/** A range of IP addresses, of 32 or 128 bits, that share their first {@code prefixBits}. */
record Network(BigInteger address, int bits, int prefixBits) {
  /** Reads {@code 10.0.0.0/8} or one address. It never looks a name up. */
  static Optional<Network> parse(String text) {
    String[] halves = text.split("/", 2);
    try {
      // In brackets, text is an IPv6 literal or an error. An IPv4 address maps into one and back.
      String literal = halves[0].contains(":") ? halves[0] : "::ffff:" + halves[0];
      if (!halves[0].matches("[0-9]+(\\.[0-9]+){3}|[\\p{XDigit}.]*:[\\p{XDigit}:.]+")) {
        return Optional.empty();
      }
      byte[] bytes = InetAddress.getByName("[" + literal + "]").getAddress();
      int bits = bytes.length * Byte.SIZE;
      int prefixBits = halves.length == 2 ? Integer.parseInt(halves[1]) : bits;
      return Optional.of(new Network(new BigInteger(1, bytes), bits, prefixBits))
          .filter(any -> prefixBits >= 0 && prefixBits <= bits);
    } catch (UnknownHostException | NumberFormatException malformed) {
      return Optional.empty();
    }
  }

  static boolean contains(String range, String host) {
    return parse(range)
        .flatMap(network -> parse(host.replaceFirst("%.*", "")).filter(network::contains))
        .isPresent();
  }

  private boolean contains(Network host) {
    return bits == host.bits && address.xor(host.address).bitLength() <= bits - prefixBits;
  }

  /** Tells whether S3 would count the range as the public. */
  boolean isWide() {
    return prefixBits < bits / 4;
  }
}
