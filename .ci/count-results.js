// Usage: node count-results.js VITEST_REPORT FAILED_STEPS
// Prints the closing line. A step that fails without a failed test, such as the linter, counts as one failure.
import { existsSync, readFileSync } from 'node:fs';

const [file, failedSteps] = process.argv.slice(2);
const report = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
const { numPassedTests: passed = 0, numFailedTests: failedTests = 0, numPendingTests: skipped = 0 } = report;
const failed = failedTests + Number(failedSteps) - (failedTests > 0 ? 1 : 0);
console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
