(** The stream of Examples.v, with a removal, meets the hypotheses of the claims. *)

From KCenter Require Import Source.Requests Examples.

Definition some {A} (a : A) : heap A := Heap 0 (fun _ => a).

Lemma a_setting : setting_can_be_met.
Proof.
  exists Z, on_a_line, [Arrival p0; Arrival p1; Advance (At 1); Arrival p2; Arrival p3], p0, (At 6).
  unshelve eexists (mk_world (some _) (some _) (some _) (some _) (some _) (some _) (some _)
                             (Books [] no_work)); [repeat constructor; exact 0%R..|].
  split; [|easy]. split; try easy; [apply line_is_metric | lra | | apply stream_in_range].
  split; [apply stream_is_valid|]. intros front p later E.
  do 7 (destruct front as [|? front]; [try easy; injection E; intros; subst; now left|]).
  now destruct front.
Qed.
