#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <sstream>

namespace mbconform {

// Checks a RapidCheck property with a fixed seed, whatever the environment says.
template <class Property>
void expect_property(Property property) {
  rc::detail::TestParams parameters;
  parameters.seed = 0x4D42;
  parameters.maxSuccess = 300;
  rc::detail::TestListenerAdapter quiet;
  const auto result = rc::detail::checkTestable(std::move(property), rc::detail::TestMetadata{}, parameters, quiet);
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << report.str();
}

}  // namespace mbconform
