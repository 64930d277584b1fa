#include "server/certificate_check.hpp"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <memory>

namespace regbridge {
namespace {

/// Whether one of a PEM file's certificates or revocation lists passes the test.
bool any_item_in(const std::string& path, bool (*test)(const X509_INFO&)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> file(BIO_new_file(path.c_str(), "r"), BIO_free);
  auto* items = file ? PEM_X509_INFO_read_bio(file.get(), nullptr, nullptr, nullptr) : nullptr;
  bool found = false;
  for (int index = 0; !found && index < sk_X509_INFO_num(items); ++index) {
    found = test(*sk_X509_INFO_value(items, index));
  }
  sk_X509_INFO_pop_free(items, X509_INFO_free);
  ERR_clear_error();
  return found;
}

bool ends_a_chain(const X509_INFO& item) {
  return item.x509 != nullptr &&
         (X509_self_signed(item.x509, 0) == 1 || X509_get0_trust_objects(item.x509) != nullptr);
}

bool is_expired_list(const X509_INFO& item) {
  const auto* ends = item.crl != nullptr ? X509_CRL_get0_nextUpdate(item.crl) : nullptr;
  return ends != nullptr && X509_cmp_current_time(ends) < 0;
}

bool has_utf16_text(const std::string& path) {
  using Characters = std::istreambuf_iterator<char>;
  std::ifstream file(path, std::ios::binary);
  return std::find(Characters(file), Characters(), '\0') != Characters();
}

}  // namespace

std::vector<std::string> certificate_problems(const TlsConfig& config) {
  std::vector<std::string> problems;
  if (has_utf16_text(config.ca)) {
    problems.push_back(config.ca +
                       " ('modbus.tls.ca') has a part in UTF-16 or DER, which is skipped: save all "
                       "of it as ASCII text");
  }
  if (!any_item_in(config.ca, ends_a_chain)) {
    problems.push_back(config.ca +
                       " ('modbus.tls.ca') has no root certificate, so every master is refused: "
                       "add the root that has signed its authorities");
  }
  if (!config.crl.empty() && any_item_in(config.crl, is_expired_list)) {
    problems.push_back(config.crl +
                       " ('modbus.tls.crl') has an expired list, so all masters of that authority "
                       "are refused: issue a new list");
  }
  return problems;
}

}  // namespace regbridge
