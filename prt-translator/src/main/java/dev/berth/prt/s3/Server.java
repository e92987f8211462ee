package dev.berth.prt.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.net.URI;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import software.amazon.awssdk.utils.ProxyConfigProvider;

/** Where a server is, and the proxy on the way to it. */
public record Server(URI base, Optional<Proxy> proxy) {
  private static final Pattern LOOPBACK = Pattern.compile("localhost|127\\.[\\d.]+|\\[::1]");

  /** An HTTP proxy, and the value of the header that lets one in. */
  public record Proxy(String host, int port, Optional<String> authorization) {
    @Override
    public String toString() {
      return host + ":" + port;
    }
  }

  /** Finds the proxy for a URL in Java's properties or the environment. Loopback takes none. */
  public static Server at(URI base) {
    String host = base.getHost().toLowerCase(Locale.ROOT);
    if (LOOPBACK.matcher(host).matches()) {
      return new Server(base, Optional.empty());
    }
    String scheme = base.getScheme().toLowerCase(Locale.ROOT);
    ProxyConfigProvider settings =
        ProxyConfigProvider.fromSystemEnvironmentSettings(true, true, scheme);
    if (settings == null
        || settings.host() == null
        || settings.nonProxyHosts().stream().anyMatch(exempt -> covers(exempt.strip(), host))) {
      return new Server(base, Optional.empty());
    }
    for (String name : List.of(scheme + "_proxy", scheme.toUpperCase(Locale.ROOT) + "_PROXY")) {
      if (System.getenv().getOrDefault(name, "").regionMatches(true, 0, "https:", 0, 6)) {
        throw new BerthException(
            Errno.ENOTSUP, name + " names a proxy that is reached over TLS; give its http:// URL");
      }
    }
    Optional<String> authorization =
        settings
            .userName()
            .map(user -> (user + ":" + settings.password().orElse("")).getBytes(UTF_8))
            .map(login -> "Basic " + Base64.getEncoder().encodeToString(login));
    int port = settings.port() > 0 ? settings.port() : 80;
    return new Server(base, Optional.of(new Proxy(settings.host(), port, authorization)));
  }

  /** A name covers its subdomains too. The SDK has rewritten each {@code *} as {@code .*?}. */
  static boolean covers(String exempt, String host) {
    String domain = exempt.replaceFirst("^(\\.\\*\\?)?\\.", "");
    return host.matches("(.*\\.)?" + Pattern.quote(domain).replace(".*?", "\\E.*\\Q"))
        || exempt.equals(".*?");
  }

  boolean isSecure() {
    return base.getScheme().equalsIgnoreCase("https");
  }

  int port() {
    return base.getPort() < 0 ? usualPort() : base.getPort();
  }

  /** Returns the value of the Host header. */
  String authority() {
    return port() == usualPort() ? base.getHost() : base.getHost() + ":" + port();
  }

  /** Returns the escaped path that comes before each request's own. */
  String path() {
    String path = base.getRawPath();
    return path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
  }

  private int usualPort() {
    return isSecure() ? 443 : 80;
  }
}
